import { expect, test } from "vitest";
import { applied } from "../../support/world.ts";

test("ignored accounts take seats, also those that a new pattern covers, and nobody is counted twice", async () => {
  const policy = { seats: { spark: 4 } };
  const w = await applied({ users: { ana: {}, "was@acme.example": {} }, config: { policy } });
  for (const name of ["a@acme.example", "b@acme.example", "off@acme.example", "stranger"]) w.byHand(name);
  w.byHand("off@acme.example", {}, { isActive: false });
  await w.apply();
  w.config({ policy, ignore: ["*@acme.example"] });
  for (const _ of ["before the apply", "after it"]) {
    expect((await w.json("plan")).capacity).toMatchObject([{ inUse: 4, left: 0 }]);
    await w.apply();
  }
  expect(w.takeWrites()).toEqual([]);
  w.user("bo");
  expect(await w.run("plan")).toMatchObject({ code: 1, stderr: expect.stringContaining("5 people would hold") });
});

test("an offboarding mentions an account with the same name that has no file", async () => {
  const name = { givenName: "Ana", familyName: "Silva" };
  const w = await applied({ users: { ana: { name }, bo: {} } });
  w.byHand("asilva", { name });
  await w.apply();
  w.remove("ana");
  expect((await w.run("plan")).stderr).toContain("but asilva@example.com has the same name");
});

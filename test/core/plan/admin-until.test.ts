import { expect, test } from "vitest";
import { applied, world } from "../../support/world.ts";

test("an admin through that day, and then demoted with their access left", async () => {
  const w = await applied({ users: { ana: {} } });
  w.user("ana", { adminUntil: "2999-01-08" });
  expect((await w.apply("--today 2999-01-01")).stdout).toMatch(
    /BECOMES ADMIN.*is an admin until the end of 2999-01-08/s,
  );
  await w.apply("--today 2999-01-08");
  expect(w.live("ana")).toMatchObject({ isAdmin: true, isActive: true });
  await w.apply("--today 2999-01-09");
  expect(w.live("ana")).toMatchObject({ isAdmin: false, isActive: true });
});

test.each([
  [{ isAdmin: true }, {}, "`isAdmin: true`"],
  [{ role: "lead" }, { roles: { lead: { isAdmin: true } } }, "the role `lead`"],
  [{}, { safety: { protected: ["ana@example.com"] } }, "a protected account"],
])("it cannot go with %j and %j", async (fields, config, words) => {
  const w = await world({ users: { ana: { adminUntil: "2999-01-08", ...fields } }, config });
  expect((await w.json("validate")).problems).toMatchObject([
    { severity: "error", line: 4, message: expect.stringContaining(`cannot go with ${words}`) },
  ]);
});

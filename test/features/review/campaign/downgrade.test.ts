import { expect, test } from "vitest";
import { evidenceIn, STAFF, started, under } from "./support.ts";

const config = {
  policy: { prices: { spark: 1200, zoe: 300 }, currency: "EUR" },
  roles: { csm: { license: ["spark"] } },
};
const users = { ...STAFF, kim: under("bo", { role: "csm", license: undefined }) };

test("a downgrade makes a Practitioner a Contributor, and the evidence shows what it saves once it is done", async () => {
  const w = await started({ users, config });
  expect((await w.record("bo", { ana: "downgrade", kim: "Downgrade" })).stdout).toContain("0 remove, 2 downgrade");
  expect(await w.json("review close q1")).toMatchObject({ downgrade: 2, openDowngrades: 2, savings: null });
  expect(evidenceIn(w, "downgrades")).toContain("still open would save 1,800 EUR a year");

  await w.apply();
  expect([w.live("ana"), w.live("kim")]).toMatchObject([{ license: ["zoe"], isActive: true }, { license: ["zoe"] }]);
  w.user("kim", users.kim);
  await w.apply();
  expect(await w.json("review close q1")).toMatchObject({ openDowngrades: 0, savings: 900 });
  expect(evidenceIn(w, "downgrades", "ana")).toContain("Confirmed Made a Contributor");
  expect(evidenceIn(w, "downgrades", "kim")).toContain("A Practitioner again");
});

test("an admin, also a new one, or a Contributor cannot be downgraded, and the row is named", async () => {
  const w = await started({ users, config });
  w.user("ana", { ...STAFF.ana, adminUntil: "2999-01-01" });
  const { code, stderr } = await w.record("bo", { zed: "downgrade", ana: "downgrade", kim: "remove" });
  expect(code).toBe(1);
  expect(stderr).toMatch(/row 2 says `downgrade` for zed@example.com, but an admin cannot be a Contributor/);
  expect(stderr).toMatch(/back.csv:3.*ana@example.com, but an admin/);
  expect((await w.record("kim", { mei: "downgrade" })).stderr).toContain("they are not a Practitioner");
  expect(await w.decisions()).toEqual({});
});

test("keep takes back a downgrade that the review wrote, until it is applied", async () => {
  const w = await started({ users: { ...users, cy: under("bo") }, config });
  const files = () => ["ana", "kim"].map((name) => w.read(`users/${name}.yaml`));
  const before = files();
  w.user("cy", under("bo", { license: ["zoe"] }));
  await w.record("bo", { ana: "remove", kim: "downgrade", cy: "downgrade" });
  await w.record("bo", { ana: "downgrade", kim: "remove" });
  expect(await w.planned()).toEqual(["deactivate kim", "patch ana", "patch cy"]);
  await w.record("bo", { ana: "keep", kim: "keep", cy: "keep" });
  expect(files()).toEqual(before);
  expect(await w.planned()).toEqual(["patch cy"]);

  await w.record("bo", { ana: "downgrade: after all" });
  await w.apply();
  expect((await w.record("bo", { ana: "keep" })).stderr).toContain("they are a Contributor already");
  expect(await w.planned()).toEqual([]);
});

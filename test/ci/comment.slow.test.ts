import { expect, test } from "vitest";
import { untilChecked } from "../../src/ci/plan/description.ts";
import { page, paragraph } from "../../src/core/output/page.ts";
import { crowd } from "../support/world.ts";
import { company } from "./company.ts";

test("a plan's comment has only the warnings that its pull request causes", async () => {
  const users = { ...crowd(4), ana: { managerEmail: "nobody@example.com" }, bo: { startsOn: "2020-01-01" } };
  const { w, propose, direct, bodies } = await company({ users });
  direct(() => w.user("bo", { startsOn: "2999-01-01" }));
  await propose(1, () => w.user("cy", { managerEmail: "unknown@example.com" })).plan();
  expect(bodies(1)[0]).toMatch(/Warnings.*unknown@example.com/s);
  expect(bodies(1)[0]).not.toMatch(/nobody@example.com|startsOn/);
});

test("an offboarding's plan mentions another active account with the same name", async () => {
  const users = {
    ...crowd(8),
    ana: { name: { givenName: "Ana", familyName: "Núñez" } },
    "a.nunez": { displayName: "NUNEZ, Ana" },
    "ana.other": { name: { givenName: "Ana", familyName: "Silva" } },
  };
  const { w, propose, bodies } = await company({ users });
  await propose(1, () => w.remove("ana")).plan();
  await propose(2, () => w.user("ana", { ...users.ana, endsOn: "2999-01-31" })).plan();
  await propose(3, () => w.remove("ana", "a.nunez")).plan();
  for (const number of [1, 2]) expect(bodies(number)[0]).toContain("but `a.nunez@example.com` has the same name");
  expect(bodies(3)[0]).not.toContain("same name");
});

test("once the check has commented, a job's description no longer has the plan too", async () => {
  const { w, hub, propose, check, bodies } = await company();
  propose(1, () => w.user("cy"));
  hub.pull(1).body = page([paragraph("Asked by form."), ...untilChecked([paragraph("### Totango plan: 1 change")])]);
  await check(1).plan();
  expect([hub.pull(1).body, ...bodies(1)].join().match(/Totango plan/g)).toHaveLength(1);
  expect(hub.pull(1).body).toContain("Asked by form.");
});

test("a last day that follows someone to a new address is not shown as called off", async () => {
  const { w, propose, bodies } = await company({ users: { ...crowd(8), ana: { endsOn: "2999-01-31" } } });
  await propose(1, () => {
    w.remove("ana");
    w.user("ana2", { previously: "ana@example.com", endsOn: "2999-01-31" });
  }).plan();
  expect(bodies(1)[0]).toContain("This pull request moves 1 person to a new address.");
  expect(bodies(1)[0]).toContain("has access until the end of 2999-01-31");
  expect(bodies(1)[0]).not.toContain("No longer scheduled");
});

test("a pull request that unprotects an account and removes it warns about the token", async () => {
  const config = { safety: { protected: ["it@example.com"] } };
  const { w, propose, bodies } = await company({ users: { ...crowd(8), it: { isAdmin: true } }, config });
  const unprotect = () => w.write("totango.yaml", w.read("totango.yaml").replace("it@example.com", "ops@example.com"));
  for (const [index, fields] of [{ isActive: false }, { isAdmin: false }, { isAdmin: true, title: "IT" }].entries()) {
    await propose(index + 1, () => {
      unprotect();
      w.user("it", fields);
    }).plan();
  }
  for (const number of [1, 2]) expect(bodies(number)[0]).toContain("replace the token before you merge");
  expect(bodies(3)[0]).not.toContain("token");
});

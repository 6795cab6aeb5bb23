// Everyday tasks that take more than one pull request.
import { expect, test } from "vitest";
import { applied, email } from "../../support/world.ts";

test("a leave of absence ends on its day, with the same account", async () => {
  const ana = { title: "CSM", teams: ["EMEA"] };
  const w = await applied({ users: { ana, bo: {} } });
  w.user("ana", { ...ana, endsOn: "2027-02-28" });
  await w.apply("--today 2027-03-01");
  w.user("ana", { ...ana, startsOn: "2027-09-01" });
  await w.apply("--today 2027-08-31");
  expect(w.live("ana").isActive).toBe(false);
  await w.apply("--today 2027-09-01");
  expect(w.live("ana")).toMatchObject({ title: "CSM", teams: [{ name: "EMEA" }], isActive: true });
});

test("a manager's reports can move after their last day", async () => {
  const w = await applied({ users: { bo: {}, mei: {}, ana: { managerEmail: email("bo") } } });
  await w.run("offboard bo@example.com --on 2027-06-30 --today 2027-06-01");
  await w.apply("--today 2027-07-01");
  await w.run("offboard bo@example.com --reports-to mei@example.com --today 2027-07-01");
  await w.apply("--today 2027-07-01");
  expect(["bo", "ana"].map(w.live)).toMatchObject([{ isActive: false }, { managerEmail: email("mei") }]);
});

test("lent admin rights end sooner if the line is removed", async () => {
  const w = await applied({ users: { mei: { adminUntil: "2999-01-08" } } });
  expect(w.live("mei").isAdmin).toBe(true);
  w.user("mei");
  await w.apply();
  expect(w.live("mei")).toMatchObject({ isAdmin: false, isActive: true });
});

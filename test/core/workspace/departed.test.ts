// With state on a branch, a command in a terminal reads the default branch's history too.
import { expect, test } from "vitest";
import { repository } from "../../support/origin.ts";
import { git } from "../../support/process.ts";
import { crowd } from "../../support/world.ts";

test("after the state is lost, plan and apply still know a leaver", async () => {
  const w = await repository({ users: crowd(4) });
  await w.apply();
  w.remove("user000");
  w.push();
  git(w.bare, "update-ref", "-d", "refs/heads/totango-state");
  expect(await w.checkout().planned()).toContain("deactivate user000");
  await w.apply();
  expect(w.live("user000")).toMatchObject({ isActive: false });
  expect(w.live("user001")).toMatchObject({ isActive: true });
});

test("an old clone takes nobody who came later for a leaver", async () => {
  const w = await repository({ users: { ana: {} } });
  const old = w.checkout();
  for (const title of ["CSM", "Lead"]) {
    w.user("bo", { title });
    w.push();
  }
  expect(await old.planned()).toEqual(["create ana"]);
});

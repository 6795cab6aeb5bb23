// With state on a branch, a command in a terminal reads the default branch's history too.
import { expect, test } from "vitest";
import { repository } from "../../support/origin.ts";
import { git } from "../../support/process.ts";
import { crowd } from "../../support/world.ts";

test("an old clone takes nobody who came later for a leaver", async () => {
  const w = await repository({ users: { ana: {} } });
  const old = w.checkout();
  for (const title of ["CSM", "Lead"]) {
    w.user("bo", { title });
    w.push();
  }
  expect(await old.planned()).toEqual(["create ana"]);
});

test("a plan with nothing new fetches no history", async () => {
  const w = await repository({ users: crowd(8) });
  w.user("cy");
  w.push();
  await w.apply();
  const clone = w.checkout();
  expect(await clone.planned()).toEqual([]);
  expect(git(clone.dir, "rev-list", "--count", "HEAD"), "commits fetched").toBe("1");
});

test("a file that is saved outside the users folder, and put back, is no leaver's", async () => {
  const w = await repository({ users: { ana: {}, bo: {} }, config: { safety: { requireApproval: true } } });
  await w.apply();
  w.git("mv", "users/ana.yaml", "ana.yaml");
  w.push();
  w.git("mv", "ana.yaml", "users/ana.yaml");
  w.push();
  await w.apply();
  expect(w.live("ana").isActive).toBe(true);
});

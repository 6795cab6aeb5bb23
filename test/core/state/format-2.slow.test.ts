// A state on a branch, as release 0.3 wrote it: with a leave, future starters, holds, and a last day that was put off.
import { expect, test } from "vitest";
import { git, ROOT } from "../../support/process.ts";
import { folderAt } from "../../support/world.ts";
import { playCompany } from "./format-2-company.ts";

const sample = folderAt(`${ROOT}/test/formats/v2-branch`);

test("rights that are in force carry over, and what is held or still to come is checked once", async () => {
  const { w, hub, job, applied } = await playCompany();
  for (const account of JSON.parse(sample.read("tenant.json"))) w.sandbox.accounts.set(account.userName, account);
  const branch = w.checkout();
  git(branch.dir, "switch", "--orphan", "totango-state");
  branch.write("totango.state.json", JSON.stringify({ ...sample.state(), tenant: w.sandbox.url, commit: applied }));
  branch.write("totango.state.history.jsonl", sample.read("totango.state.history.jsonl"));
  git(branch.dir, "add", "--all");
  git(branch.dir, "commit", "-m", "Save");
  git(branch.dir, "push", "origin", "totango-state");
  w.byHand("old", {}, { isActive: true });
  const nightly = (day) => job(`github apply --today ${day}`, "main", "schedule", {});
  const active = () => ["ana", "bo", "cy", "di", "ed", "fay", "gus", "old"].filter((name) => w.live(name)?.isActive);

  const first = await nightly("2999-01-12");
  expect(first.stdout.match(/\w+(?=@example.com: Held)/g).sort()).toEqual(["di", "ed", "fay", "gus"]);
  expect(active()).toEqual(["bo", "ed", "fay"]);
  expect(w.branchState().formatVersion).toBe(3);

  hub.user("rita", { isDeleted: true });
  await nightly("2999-03-01");
  expect(active()).toEqual(["ana", "bo", "cy", "ed", "fay"]);
  expect([w.live("ana").isAdmin, w.live("ed").isAdmin]).toEqual([true, false]);
  await nightly("2999-04-01");
  expect(active()).toEqual(["ana", "cy", "ed"]);
  expect((await w.json("history cy@example.com")).entries).toMatchObject([{ pullRequest: 1, approvedBy: ["rita"] }]);
});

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

test("an import that was never merged costs no history, unless an apply that read none may have missed a leaver", async () => {
  const w = await repository({ users: crowd(8) });
  for (const name of ["cy", "di"]) w.byHand(name);
  await w.apply();
  await w.run("import");
  const file = w.git("grep", "--untracked", "-l", "cy@example.com", "users");
  w.git("add", file);
  w.git("clean", "-d", "--force");
  w.push();
  w.git("rm", file);
  const tip = w.push();

  /** As if an apply had passed over both commits. */
  function rewriteState(changes) {
    const branch = w.checkout("totango-state");
    branch.write("totango.state.json", JSON.stringify({ ...branch.state(), commit: tip, ...changes }));
    git(branch.dir, "commit", "--all", "-m", "Pass over");
    git(branch.dir, "push", "origin", "HEAD:totango-state");
  }
  rewriteState({});
  const clone = w.checkout();
  await clone.planned();
  expect(git(clone.dir, "rev-list", "--count", "HEAD"), "commits fetched").toBe("1");
  rewriteState({ memory: undefined });
  expect(await w.checkout().planned()).toEqual(["deactivate cy"]);
});

import { readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { ON_BRANCH, repository } from "../../support/origin.ts";
import { git, signal, temporaryFolder } from "../../support/process.ts";
import { applied, crowd, isWrite, world } from "../../support/world.ts";

/** Holds every write until the returned signal is given. */
function holdWrites(w) {
  const reached = signal();
  const released = signal();
  w.fault = async (call) => {
    if (!isWrite(call)) return;
    reached.give();
    await released;
  };
  return { reached, release: released.give };
}

test("state goes to its branch from a shallow checkout with no identity, and touches nothing else", async () => {
  const w = await repository({ users: { ana: {}, bo: {} } });
  const ci = w.checkout();
  const index = readFileSync(ci.path(".git/index"));
  expect((await ci.apply()).stdout).toMatch(/^No state was found at totango-state:totango.state.json/);
  expect(readFileSync(ci.path(".git/index"))).toEqual(index);
  expect(git(ci.dir, "status", "--porcelain", "--ignored")).toBe("");
  expect(git(w.bare, "ls-tree", "--name-only", "totango-state")).toBe(
    "totango.state.history.jsonl\ntotango.state.json",
  );
  w.remove("bo");
  expect(await w.planned()).toEqual(["deactivate bo"]);
  w.push();
  await w.checkout().apply();
  expect((await w.json("history bo@example.com")).entries.map(({ action }) => action)).toEqual([
    "create",
    "deactivate",
  ]);
});

test("with no remote, the branch is a local one", async () => {
  const w = await world({ users: { ana: {} }, config: ON_BRANCH });
  git(w.dir, "init", "--initial-branch=main");
  await w.apply();
  expect(git(w.dir, "show", "totango-state:totango.state.json")).toContain("ana@example.com");
});

test("a failed fetch is not empty state", async () => {
  const w = await repository({ users: { ana: {} } });
  w.git("remote", "set-url", "origin", `${w.bare}-missing`);
  expect(await w.run("plan")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("cannot be fetched"),
  });
  expect((await w.run("validate")).code).toBe(0);
});

test("last week's clone, an unmerged edit and a plan saved from them are all refused", async () => {
  const w = await repository({ users: { ana: {} } });
  const old = w.checkout();
  w.user("joiner");
  expect((await w.run("apply --yes")).stderr).toContain("differ from the tip of origin's main: users/joiner.yaml");
  w.push();
  await w.apply();
  expect((await old.run("apply --yes")).code).toBe(1);
  await old.run("plan --out plan.json");
  w.write("plan.json", old.read("plan.json"));
  expect((await w.run("apply --yes --plan plan.json")).stderr).toContain("other user files");
  expect(w.live("joiner").isActive).toBe(true);
});

test("a checkout with Windows line ends counts as the same files", async () => {
  const w = await repository({ users: { ana: {} } });
  w.git("config", "core.autocrlf", "true");
  w.write("users/ana.yaml", w.read("users/ana.yaml").replaceAll("\n", "\r\n"));
  expect((await w.apply()).stdout).toContain("1 done");
});

test("switching to a branch does not forget the state in the work tree", async () => {
  const w = await applied({ users: { ana: {} } });
  git(w.dir, "init");
  w.config(ON_BRANCH);
  expect((await w.run("plan")).stderr).toContain("its leavers would be forgotten");
});

test("the state branch cannot be the default branch", async () => {
  const w = await repository({ users: { ana: {} }, config: { state: { branch: "main" } } });
  expect((await w.checkout().run("apply --yes")).stderr).toContain("a branch of its own");
});

test("if the first push fails, nothing is sent", async () => {
  const w = await repository({ users: { ana: {} } });
  w.refuse("exit 1");
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.takeWrites()).toEqual([]);
});

test("if the last push fails, a copy is kept, and the next apply finishes", async () => {
  const w = await repository({ users: { ana: {} } });
  const ci = w.checkout();
  w.fault = ({ method }) => void (method === "POST" && w.refuse("exit 1"));
  const { code, stderr } = await ci.run("apply --yes");
  expect(code).toBe(1);
  expect(JSON.parse(ci.read(/a copy is in (\S+)/.exec(stderr)[1])).users["ana@example.com"].isActive).toBe(true);
  w.fault = () => undefined;
  w.refuse();
  await w.run("unlock");
  await w.checkout().apply();
  expect(w.branchState().users["ana@example.com"].isActive).toBe(true);
});

test.each(["file", "branch"])("of two applies at once on a %s, only one writes", async (store) => {
  const w = store === "file" ? await world({ users: crowd(5) }) : await repository({ users: crowd(5) });
  const { release } = holdWrites(w);
  const runs = [w, w]
    .map((folder) => (store === "file" ? folder : w.checkout()))
    .map((folder) => folder.spawn("apply --yes"));
  expect(await Promise.race(runs)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another apply is running"),
  });
  release();
  expect((await Promise.all(runs)).map(({ code }) => code).sort()).toEqual([0, 1]);
  expect(w.takeWrites().length).toBe(5);
});

test("the lock of a killed run on a branch clears at once on the same machine", async () => {
  const w = await repository({ users: { ana: {} } });
  const { reached, release } = holdWrites(w);
  const run = w.checkout().spawn("apply --yes");
  await reached;
  run.child.kill("SIGKILL");
  await run;
  release();
  expect((await w.checkout().apply()).stderr).not.toContain("Waiting");
});

test.each(["file", "branch"])("after unlock, a run on a %s stops and saves nothing more", async (store) => {
  const w = store === "file" ? await world({ users: crowd(50) }) : await repository({ users: crowd(50) });
  const { reached, release } = holdWrites(w);
  const run = w.spawn("apply --yes");
  await reached;
  expect((await w.run("unlock")).stdout).toContain("Released");
  expect(await run).toMatchObject({ code: 1, stderr: expect.stringContaining("lost its lock") });
  expect(w.takeWrites().length).toBeLessThanOrEqual(4);
  release();
  rmSync(w.path(".totango"), { recursive: true });
  await w.apply();
  expect((await w.run("unlock")).stdout).toContain("not locked");
});

test("doctor can test the state branch before the first commit", async () => {
  const w = await world({ users: { ana: {} }, config: { ...ON_BRANCH, safety: { protected: ["ana@example.com"] } } });
  const bare = temporaryFolder();
  git(bare, "init", "--bare");
  git(w.dir, "init");
  git(w.dir, "remote", "add", "origin", bare);
  expect((await w.run("doctor")).code).toBe(0);
  expect(git(bare, "branch")).toBe("");
});

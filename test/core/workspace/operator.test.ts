import { expect, test, vi } from "vitest";
import { repository } from "../../support/origin.ts";
import { CLI, start } from "../../support/process.ts";
import { applied } from "../../support/world.ts";

const firstEntry = (w) => JSON.parse(w.read("totango.state.history.jsonl").split("\n")[0]);
const withStateInFile = () => repository({ users: { ana: {} }, config: { state: {} } });

test("history names the commit and git's user, whatever else is edited or stashed", async () => {
  const w = await withStateInFile();
  w.git("config", "user.email", "ida@example.com");
  w.git("config", "status.showStash", "true");
  w.user("ana", { title: "Draft" });
  w.git("stash");
  w.write("notes.md", "Not a person");
  await w.apply();
  expect(firstEntry(w)).toMatchObject({ commit: w.git("rev-parse", "HEAD"), actor: "ida@example.com" });
});

test.each([
  ["an edited file", (w) => w.user("ana", { title: "CSM" })],
  ["a new file", (w) => w.user("bo")],
])("history names no commit with %s, even if git is set to hide new files", async (_, edit) => {
  const w = await withStateInFile();
  w.git("config", "status.showUntrackedFiles", "no");
  edit(w);
  await w.apply("", { GITHUB_ACTOR: "ida" });
  expect(firstEntry(w).actor).toBe("ida");
  expect(firstEntry(w)).not.toHaveProperty("commit");
});

test("history names no commit outside a repository", async () => {
  const w = await applied({ users: { ana: {} } });
  expect(firstEntry(w)).not.toHaveProperty("commit");
});

test.runIf(process.platform === "linux")(
  "a commit made while apply waits for a yes is not taken as applied",
  async () => {
    const w = await repository({ users: { ana: {} } });
    const planned = w.git("rev-parse", "HEAD");
    const run = start("script", ["-qec", 'node "$CLI" apply', "/dev/null"], { cwd: w.dir, env: { ...w.env, CLI } });
    await vi.waitUntil(() => run.output.stdout.includes("Type yes"), 30_000);
    w.user("bo");
    w.push();
    run.child.stdin.write("yes\n");
    expect(await run).toMatchObject({ code: 0 });
    expect(w.branchState().commit).toBe(planned);
  },
);

import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { parse } from "yaml";
import { listFiles } from "../../../../src/lib/files.ts";
import { CLI, git, start, temporaryFolder } from "../../../support/process.ts";
import { emptyFolder, triggers, URL } from "./folder.ts";

/** Each answer is a pattern for its question, and what to type then. */
async function onTerminal(w, flags, answers) {
  const env = { ...w.env, CLI, TERM: "xterm", TZ: "America/Chicago" };
  const run = start("script", ["-qec", `node "$CLI" init ${flags}`, "/dev/null"], { cwd: w.dir, env });
  for (const [question, typed] of answers) {
    await vi.waitFor(() => expect(run.output.stdout).toMatch(question), 30_000);
    run.child.stdin.write(typed);
  }
  return run;
}

test("on a terminal, init asks for what no flag gave, until the answer is usable", async () => {
  const w = emptyFolder();
  const { code, stdout } = await onTerminal(w, `--url ${URL}`, [
    [/owner.*> /s, "\n"],
    [/not an email.*> /s, "it@example.com\n"],
    [/\[Enter for America/, "\n"],
  ]);
  expect(code).toBe(0);
  expect(stdout).not.toContain("SCIM base URL");
  expect(stdout).toContain("that is not an email address");
  expect(parse(w.read("totango.yaml"))).toMatchObject({
    safety: { protected: ["it@example.com"] },
    timezone: "America/Chicago",
  });
});

test("Ctrl-C at a question leaves the folder as it was", async () => {
  const w = emptyFolder();
  const { code, stdout } = await onTerminal(w, "", [
    [/\[Enter for/, `${URL}\n`],
    [/owner.*> /s, "\x03"],
  ]);
  expect({ code, files: readdirSync(w.dir) }).toEqual({ code: 1, files: [] });
  expect(stdout).toContain("nothing was written");
});

test("the default branch is origin's, not the one that is checked out", async () => {
  const origin = temporaryFolder();
  const w = emptyFolder();
  git(origin, "init", "--initial-branch=main");
  git(origin, "commit", "--allow-empty", "-m", "Start");
  git(w.dir, "clone", origin, ".");
  git(w.dir, "switch", "-c", "set-up");
  git(origin, "branch", "-m", "people+live");
  await w.run("init");
  expect(triggers(w, "apply").push.branches).toEqual(["people\\+live"]);
});

test.each(["trunk", "2027"])(
  "in a repository with no commit, the default branch is the one to come: %s",
  async (name) => {
    const w = emptyFolder();
    git(w.dir, "init", `--initial-branch=${name}`);
    await w.run("init");
    expect(triggers(w, "apply").push.branches).toEqual([name]);
  },
);

test("ignore rules cannot leave out a part of the tool's copy, and any other ignored file is named", async () => {
  const w = emptyFolder();
  git(w.dir, "init");
  w.write(".gitignore", "vendor/\n*.css\n*.cjs\nschemas/\n");
  w.write(".git/info/exclude", "assets\n*.txt\n");
  const { stderr } = await w.run("init");
  git(w.dir, "add", "--all");
  const copy = w.path(".github/totango-gitops");
  expect(git(copy, "ls-files").split("\n")).toEqual(listFiles(copy));
  expect(stderr).toMatch(/git ignores.*git add --force schemas\/config.schema.json/s);
});

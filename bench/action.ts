// From the action's start to the plan's comment: the action that `init` writes, and the root action, which builds itself.
import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { parse } from "yaml";
import { PULL, REPOSITORY, startGitHub } from "./github.ts";
import { CLI, git, newFolder, type Sample, sideBySide } from "./measure.ts";
import { report } from "./tables.ts";
import { setUp } from "./tenant.ts";
import { writePerson } from "./user-files.ts";

const SIZE = 300;
const run = promisify(execFile);

/** A repository of people who were applied, with a pull request that changes one. */
async function openPullRequest() {
  const { folder, origin, sandbox, apply } = await setUp(SIZE, "branch");
  await apply();
  await sandbox.close();
  await run(process.execPath, [CLI, "init"], { cwd: folder });
  const push = (branch: string) => {
    git(folder, "add", "--all");
    git(folder, "commit", "-m", "Change");
    git(folder, "push", "origin", `HEAD:refs/heads/${branch}`);
    return { ref: branch, sha: git(folder, "rev-parse", "HEAD") };
  };
  const base = push("main");
  writePerson(folder, 5, { size: SIZE }, "Director");
  const event = `${newFolder()}/event.json`;
  PULL.head = push("change");
  const pull = { number: 1, base, head: PULL.head };
  writeFileSync(event, JSON.stringify({ pull_request: pull, repository: REPOSITORY }));
  return { origin, event };
}

/** What the runner downloads for `uses: owner/totango-gitops@ref`. */
function freshCopy(): string {
  const copy = newFolder();
  for (const file of git(".", "ls-files").split("\n")) if (existsSync(file)) cpSync(file, `${copy}/${file}`);
  return copy;
}

export async function benchAction(): Promise<void> {
  let commentedAt = Number.NaN;
  const hub = await startGitHub((body) => {
    if (body.includes("Director")) commentedAt = performance.now();
  });
  const { origin, event } = await openPullRequest();

  async function untilComment(commands: string[][], variables: Record<string, string>): Promise<Sample> {
    const cwd = newFolder();
    git(cwd, "clone", "--depth=1", "--branch=change", `file://${origin}`, ".");
    // npm needs the machine's settings, but not the project that an outer `npm run` names.
    const { npm_config_local_prefix: _, ...machine } = process.env;
    const env = {
      ...machine,
      ...variables,
      INPUT_COMMAND: "plan",
      GITHUB_EVENT_NAME: "pull_request",
      GITHUB_EVENT_PATH: event,
      GITHUB_REPOSITORY: "example/people",
      GITHUB_API_URL: hub.url,
      GITHUB_WORKSPACE: cwd,
    };
    commentedAt = Number.NaN;
    const startedAt = performance.now();
    for (const [program = "", ...args] of commands) await run(program, args, { cwd, env });
    if (Number.isNaN(commentedAt)) throw new Error("The action posted no plan.");
    return { seconds: (commentedAt - startedAt) / 1000 };
  }

  const steps: { run?: string }[] = parse(readFileSync("action.yml", "utf8")).runs.steps;
  const shellSteps = steps.flatMap((step) => (step.run ? [["bash", "-eo", "pipefail", "-c", step.run]] : []));
  const times = await sideBySide(
    {
      "root action, 300": () => untilComment(shellSteps, { GITHUB_ACTION_PATH: freshCopy(), GITHUB_TOKEN: "token" }),
      "action from init, 300": () =>
        untilComment([[process.execPath, ".github/totango-gitops/cli.cjs"]], { "INPUT_GITHUB-TOKEN": "token" }),
    },
    3,
    { "root action, 300": 1 },
  );
  const share = times["action from init, 300"].seconds / times["root action, 300"].seconds;
  report("action from init / root action (%)", 100 * share, { atMost: 10 });
  hub.server.close();
}

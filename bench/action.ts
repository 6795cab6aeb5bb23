// From the action's start to the plan's comment: the action that `init` writes, and the root action, which builds itself.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { parse } from "yaml";
import { CLI, git, newFolder, type Sample, sideBySide } from "./measure.ts";
import { report } from "./tables.ts";
import { setUp } from "./tenant.ts";
import { writePerson } from "./user-files.ts";

const SIZE = 300;
const run = promisify(execFile);

/** A GitHub with no comments, which notes when the plan arrives. */
async function startGitHub() {
  const hub = { commentedAt: Number.NaN };
  const server = createServer(async (request, response) => {
    if ((await text(request)).includes("Director")) hub.commentedAt = performance.now();
    const isList = request.method === "GET" && /\/(comments|reviews|commits|files)\b/.test(request.url ?? "");
    response.writeHead(200, { "content-type": "application/json" }).end(isList ? "[]" : "{}");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return Object.assign(hub, { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
}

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
  const pull = { number: 1, base, head: push("change") };
  writeFileSync(event, JSON.stringify({ pull_request: pull, repository: { private: true } }));
  return { origin, event };
}

/** What the runner downloads for `uses: owner/totango-gitops@ref`. */
function freshCopy(): string {
  const copy = newFolder();
  for (const file of git(".", "ls-files").split("\n")) if (existsSync(file)) cpSync(file, `${copy}/${file}`);
  return copy;
}

export async function benchAction(): Promise<void> {
  const hub = await startGitHub();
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
    hub.commentedAt = Number.NaN;
    const startedAt = performance.now();
    for (const [program = "", ...args] of commands) await run(program, args, { cwd, env });
    if (Number.isNaN(hub.commentedAt)) throw new Error("The action posted no plan.");
    return { seconds: (hub.commentedAt - startedAt) / 1000 };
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

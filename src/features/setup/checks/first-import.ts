// Imports Totango's people on a branch, and opens the pull request that brings them under management.
import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { scratchFolder } from "../../../core/config/scratch.ts";
import { todayIn } from "../../../core/input/dates.ts";
import type { DesiredUser } from "../../../core/model/user.ts";
import { notify, printToStderr } from "../../../core/terminal/output.ts";
import { parseUserFile } from "../../../core/users/user-files.ts";
import { PROGRAM_FILE } from "../../../lib/bundle.ts";
import { readIfPresent } from "../../../lib/files.ts";
import { branchTip, listTree, readBlobs } from "../../../lib/git/repository.ts";
import { runGit } from "../../../lib/git/run.ts";
import { Failure } from "../../../lib/problem.ts";
import type { GitHubRepository } from "../github.ts";
import { exampleFile, fingerprint, starterFiles } from "../init/templates.ts";
import { nameFor, type Tenant, titleFor } from "../init/tenants.ts";
import { firstPullRequestBody } from "./first-pull-request.ts";
import type { Fix, FixContext } from "./row.ts";
import { GIVE_TOKEN, NO_TOKEN } from "./tenant.ts";

const branchOf = (tenant: Tenant) => nameFor("totango-setup", tenant);
const TITLE = "Add the people who are in Totango";

/** The `import` command is another feature, so it runs as it would from a terminal. Returns whether it wrote a file. */
async function runImport(folder: string, configFile: string): Promise<boolean> {
  const args = [PROGRAM_FILE, "import", "--config", configFile, "--format", "json"];
  const running = promisify(execFile)(process.execPath, args, { cwd: folder, maxBuffer: Number.POSITIVE_INFINITY });
  running.child.stderr?.on("data", printToStderr);
  const { stdout } = await running.catch(() => {
    throw new Failure("the import of Totango's people failed", "Its own message is above.");
  });
  const { created, skipped } = JSON.parse(stdout);
  for (const { userName, reason } of skipped) notify(`${userName} was not imported: ${reason}`);
  return created.length > 0;
}

function removeUneditedExample(folder: string, tenant: Tenant): void {
  const file = join(folder, exampleFile(tenant));
  const ours = starterFiles(tenant).get(exampleFile(tenant));
  if (ours && fingerprint(readIfPresent(file)?.toString() ?? "") === fingerprint(ours)) rmSync(file);
}

/** In a work tree of its own, so that a run which is cut short leaves the person's clone as it was. */
async function pushImport(context: FixContext): Promise<string | undefined> {
  const { clone, config, defaultBranch } = context;
  const folder = join(scratchFolder(config.file), "setup");
  const base = (await branchTip(clone, defaultBranch)) ?? "";
  rmSync(folder, { recursive: true, force: true });
  await clone.git(["worktree", "add", "--force", "--detach", folder, base]);
  try {
    if (!(await runImport(folder, config.file))) return undefined;
    removeUneditedExample(folder, context);
    await runGit(folder, ["add", "--force", "--all", "--", config.users]);
    await runGit(folder, ["commit", "--message", TITLE]);
    const head = (await runGit(folder, ["rev-parse", "HEAD"])).toString().trim();
    await clone.git(["push", "origin", `${head}:refs/heads/${branchOf(context)}`]);
    return head;
  } finally {
    await clone.git(["worktree", "remove", "--force", folder]);
  }
}

async function readPeople({ clone, config }: FixContext, head: string): Promise<DesiredUser[]> {
  const files = [...(await listTree(clone, head, [config.users]))].filter(([path]) => /\.ya?ml$/.test(path));
  const contents = await readBlobs(
    clone,
    files.map(([, id]) => id),
  );
  return contents.flatMap((bytes) => parseUserFile(bytes, { config, today: todayIn(config.timezone) }) ?? []);
}

/** A pull request that was merged or closed counts too: that was a person's decision. */
export async function findFirstImport({ octokit, repository, call }: GitHubRepository, tenant: Tenant) {
  const query = { ...repository, state: "all" as const, head: `${repository.owner}:${branchOf(tenant)}` };
  const pulls = await call("read the pull requests", "Pull requests", octokit.paginate(octokit.rest.pulls.list, query));
  return pulls.find(({ head }) => head.ref === branchOf(tenant));
}

/** Sets `firstImport.pull`, unless Totango has nobody to import. */
export function importPeople(context: FixContext): Fix {
  const { github, clone, config, defaultBranch, firstImport } = context;
  const branch = branchOf(context);
  return {
    title: `Import Totango's people on the branch ${branch}, and open a pull request`,
    async plan() {
      if (!config.tenant.reads) return "left out";
      if (firstImport.pull) return "done";
      if (context.isInUse) return "left out";
      if (!context.totangoToken) throw new Failure(`${NO_TOKEN}, which the import of its people needs`, GIVE_TOKEN);
      return "to do";
    },
    async apply() {
      const head = (await branchTip(clone, branch)) ?? (await pushImport(context));
      if (!head) return;
      const body = firstPullRequestBody(await readPeople(context, head), config);
      const pull = { head: branch, base: defaultBranch, title: titleFor(TITLE, context), body };
      const request = github.octokit.rest.pulls.create({ ...github.repository, ...pull });
      firstImport.pull = (await github.call("open the pull request", "Pull requests", request)).data;
    },
  };
}

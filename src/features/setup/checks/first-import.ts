// Imports Totango's people on a branch, and opens the pull request that brings them under management.
import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { scratchFolder } from "../../../core/config/scratch.ts";
import { literal } from "../../../core/output/markdown.ts";
import { list, page, paragraph } from "../../../core/output/page.ts";
import { notify, printToStderr } from "../../../core/terminal/output.ts";
import { PROGRAM_FILE } from "../../../lib/bundle.ts";
import { readIfPresent } from "../../../lib/files.ts";
import { branchTip } from "../../../lib/git/repository.ts";
import { runGit } from "../../../lib/git/run.ts";
import { Failure } from "../../../lib/problem.ts";
import type { GitHubRepository } from "../github.ts";
import { EXAMPLE_FILE, fingerprint, starterFiles } from "../init/templates.ts";
import type { Fix, FixContext } from "./row.ts";

const BRANCH = "totango-setup";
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

function removeUneditedExample(folder: string): void {
  const example = readIfPresent(join(folder, EXAMPLE_FILE))?.toString() ?? "";
  if (fingerprint(example) === fingerprint(starterFiles().get(EXAMPLE_FILE) ?? "")) rmSync(join(folder, EXAMPLE_FILE));
}

/** In a work tree of its own, so that a run which is cut short leaves the person's clone as it was. */
async function pushImport({ clone, config, defaultBranch }: FixContext): Promise<string | undefined> {
  const folder = join(scratchFolder(config.file), "setup");
  const base = (await branchTip(clone, defaultBranch)) ?? "";
  rmSync(folder, { recursive: true, force: true });
  await clone.git(["worktree", "add", "--force", "--detach", folder, base]);
  try {
    if (!(await runImport(folder, config.file))) return undefined;
    removeUneditedExample(folder);
    await runGit(folder, ["add", "--force", "--all", "--", config.users]);
    await runGit(folder, ["commit", "--message", TITLE]);
    const head = (await runGit(folder, ["rev-parse", "HEAD"])).toString().trim();
    await clone.git(["push", "origin", `${head}:refs/heads/${BRANCH}`]);
    return head;
  } finally {
    await clone.git(["worktree", "remove", "--force", folder]);
  }
}

async function pullRequestBody({ clone, config }: FixContext, head: string): Promise<string> {
  // Git grep fails when nothing matches.
  const found = await clone.git(["grep", "--name-only", "^isAdmin: true", head, "--", config.users]).catch(() => "");
  const admins = found
    .split("\n")
    .filter(Boolean)
    .map((line) => literal(line.slice(`${head}:`.length)));
  return page([
    paragraph(
      "This adds one file for each active account in Totango. After the merge, these files decide who can log in.",
    ),
    paragraph(
      "### Check before you merge",
      "",
      "- [ ] **The plan comment below changes nobody,** unless you edit a file. The files say what Totango has today.",
      "- [ ] **Has anyone left?** Add `isActive: false` to their file, and the merge deactivates them. If you delete the file here instead, they keep their access.",
      "- [ ] **Should every admin be one?** If not, change their `isAdmin` to `false`.",
      "- [ ] **Is the owner of the Totango token under `safety.protected`** in the config? The token stops working if they are deactivated.",
      "- [ ] **Should an account be left alone,** such as a service account? Delete its file, and list it under `ignore` in the config.",
    ),
    list("Admins", admins),
    paragraph("Merge this today if you can. Until then, the nightly drift check reports each admin who has no file."),
  ]);
}

/** A pull request that was merged or closed counts too: that was a person's decision. */
export async function findFirstImport({ octokit, repository, call }: GitHubRepository) {
  const query = { ...repository, state: "all" as const, head: `${repository.owner}:${BRANCH}` };
  const pulls = await call("read the pull requests", "Pull requests", octokit.paginate(octokit.rest.pulls.list, query));
  return pulls.find(({ head }) => head.ref === BRANCH);
}

/** Sets `firstImport.pull`, unless Totango has nobody to import. */
export function importPeople(context: FixContext): Fix {
  const { github, clone, config, defaultBranch, firstImport } = context;
  return {
    title: `Import Totango's people on the branch ${BRANCH}, and open a pull request`,
    async plan() {
      if (!config.tenant.reads) return "left out";
      return firstImport.pull ? "done" : "to do";
    },
    async apply() {
      const head = (await branchTip(clone, BRANCH)) ?? (await pushImport(context));
      if (!head) return;
      const pull = { head: BRANCH, base: defaultBranch, title: TITLE, body: await pullRequestBody(context, head) };
      const request = github.octokit.rest.pulls.create({ ...github.repository, ...pull });
      firstImport.pull = (await github.call("open the pull request", "Pull requests", request)).data;
    },
  };
}

// Writes what `init` writes, and pushes it to the default branch.
import { editYaml } from "../../../core/edit/yaml.ts";
import { writeAtomically } from "../../../lib/files.ts";
import { surelyDescendsFrom } from "../../../lib/git/log.ts";
import { branchTip, type Repository } from "../../../lib/git/repository.ts";
import { runGit } from "../../../lib/git/run.ts";
import { Failure, messageOf } from "../../../lib/problem.ts";
import { MANIFEST_FILES } from "../init/action-folder.ts";
import { starterChanges, writeChange } from "../init/changes.ts";
import { LAUNCHER } from "../init/templates.ts";
import { upgradeChanges } from "../init/upgrade.ts";
import { assertAllOk, fail, listResults, type Results } from "../result.ts";
import { listMerged } from "./origin.ts";
import { COMMIT_MESSAGE, checkOwnWork, filesToCommit } from "./own-work.ts";
import { type Fix, type FixContext, PutOff } from "./row.ts";

export async function requireGitIdentity(): Promise<Results> {
  try {
    for (const name of ["GIT_AUTHOR_IDENT", "GIT_COMMITTER_IDENT"]) await runGit(".", ["var", name]);
    return [];
  } catch {
    const remedy =
      'Run `git config --global user.name "Your Name"` and `git config --global user.email you@example.com`.';
    return fail("git cannot commit, since it does not know your name and address", remedy);
  }
}

/** Unless the config names others, whoever runs `setup` gets the alerts. */
function completedConfig({ config, configText, login }: FixContext): string {
  if (config.alerts.assignees.length > 0) return configText;
  return editYaml(configText, config.file, [{ path: ["alerts", "assignees"], value: [login] }]);
}

async function commitFiles({ clone, defaultBranch }: FixContext, files: string[]): Promise<void> {
  // In a clone of an empty repository, git may have chosen another name for the first branch than GitHub has.
  await clone.git(["symbolic-ref", "HEAD", `refs/heads/${defaultBranch}`]);
  // With --force, no rule in someone's own list of ignored files can leave one out.
  await clone.git(["add", "--force", "--", ...files]);
  // Windows has no executable bit for git to see.
  if (files.includes(LAUNCHER)) await clone.git(["add", "--force", "--chmod=+x", "--", LAUNCHER]);
  if (await clone.git(["diff", "--cached", "--name-only"])) await clone.git(["commit", "--message", COMMIT_MESSAGE]);
}

async function push({ clone, defaultBranch }: FixContext): Promise<void> {
  await clone.git(["push", "--set-upstream", "origin", defaultBranch]).catch((cause) => {
    const remedy = `If git signs in with a token, a classic one needs the \`workflow\` scope, and a fine-grained one needs to write Contents and Workflows. If a rule forbids pushing to ${defaultBranch}, merge the new commit through a pull request, and pull.`;
    throw new Failure(messageOf(cause), remedy);
  });
}

/** Signs a commit of the empty tree, which no branch points to. */
async function canSignIfRequired(clone: Repository): Promise<boolean> {
  if ((await clone.git(["config", "--type=bool", "--default=false", "commit.gpgSign"])) === "false") return true;
  const tree = await clone.git(["mktree"]);
  const commit = await clone.git(["commit-tree", "--gpg-sign", "-m", "Test", tree]).catch(() => undefined);
  return commit !== undefined;
}

/** Whether the commit can be made and pushed, and will hold nothing else. */
async function checkClone(context: FixContext): Promise<Results> {
  const { clone, defaultBranch } = context;
  const { scopes } = context.github;
  const isEmpty = (await clone.git(["for-each-ref", "refs/heads"])) === "";
  const isOnOtherBranch = !isEmpty && (await clone.git(["branch", "--show-current"])) !== defaultBranch;
  const originTip = await branchTip(clone, defaultBranch);
  const isBehind = originTip ? !(await surelyDescendsFrom(clone, "HEAD", originTip)) : false;
  const usesSsh = /^(ssh:|[^/]+@[^/]+:)/.test(await clone.git(["remote", "get-url", "--push", "origin"]));
  const lacksScope = scopes !== undefined && !scopes.includes("workflow") && !usesSsh;
  return [
    isOnOtherBranch &&
      fail(
        `this clone is not on ${defaultBranch}, the default branch`,
        `Run \`git switch ${defaultBranch}\`. If there is no such branch yet, run \`git branch --move ${defaultBranch}\`.`,
      ),
    isBehind && fail(`origin's ${defaultBranch} has commits that this clone lacks`, pullRemedy(context)),
    ...(isBehind ? [] : listResults(await checkOwnWork(context, originTip))),
    lacksScope &&
      fail(
        "the GitHub token lacks the `workflow` scope, which pushing workflows needs",
        "Add that scope to the token. For the GitHub CLI, run `gh auth refresh --scopes workflow`.",
      ),
    !(await canSignIfRequired(clone)) &&
      fail(
        "git cannot commit, since it is set to sign commits and signing fails",
        "Fix your signing key, or run `git config commit.gpgSign false` in this clone.",
      ),
  ];
}

const pullRemedy = ({ defaultBranch }: FixContext) => `Run \`git pull origin ${defaultBranch}\`.`;

/** One push brings every file. Any that is missing after it was deleted on purpose. */
async function isPushed(context: FixContext): Promise<boolean> {
  const pushed = await listMerged(context, [context.config.file, ...MANIFEST_FILES]);
  return pushed.has(context.config.file) && pushed.size > 1;
}

/** Only the first push takes the config to the default branch. Any later change goes through a pull request. */
function assertNoFlagEdits({ flagEdits, config }: FixContext): void {
  const lines = flagEdits.map(({ path, value }) => `\`${path.join(".")}: ${JSON.stringify(value)}\``);
  if (lines.length === 0) return;
  throw new Failure(
    `this repository is set up already, so a flag cannot change ${config.file}`,
    `Set ${lines.join(" and ")} in it, and merge that through a pull request. Or leave the flag out.`,
  );
}

export function pushFiles(planned: FixContext): Fix {
  const { defaultBranch, tenantName, config } = planned;
  return {
    title: tenantName
      ? `Find ${config.file} and its workflows on ${defaultBranch}`
      : `Write the config, the workflows, the forms and a copy of this tool, and push them to ${defaultBranch}`,
    pushesConfig: true,
    async plan() {
      const isDone = await isPushed(planned);
      if (isDone && !planned.hasConfig)
        throw new Failure("origin is set up already, but this clone lacks its files", pullRemedy(planned));
      if (isDone || tenantName) assertNoFlagEdits(planned);
      if (isDone) return "done";
      if (tenantName) throw new PutOff(`${config.file} is not on ${defaultBranch} yet, so the last steps must wait`);
      assertAllOk(await checkClone(planned));
      return "to do";
    },
    async apply({ context }) {
      writeAtomically(config.file, completedConfig(context));
      // As an upgrade does it, since the config may have changed since `init` wrote the workflows.
      [...starterChanges(context), ...upgradeChanges(context)].forEach(writeChange);
      await commitFiles(context, filesToCommit(context));
      await push(context);
    },
  };
}

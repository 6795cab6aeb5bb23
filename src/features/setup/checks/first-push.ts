// Writes what `init` writes, and pushes it to the default branch.
import { editYaml } from "../../../core/edit/yaml.ts";
import { writeAtomically } from "../../../lib/files.ts";
import { surelyDescendsFrom } from "../../../lib/git/log.ts";
import { branchTip, listTree, type Repository } from "../../../lib/git/repository.ts";
import { runGit } from "../../../lib/git/run.ts";
import { Failure, messageOf } from "../../../lib/problem.ts";
import { MANIFEST_FILES } from "../init/action-folder.ts";
import { type FileChange, initChanges, writeChange } from "../init/changes.ts";
import { LAUNCHER } from "../init/templates.ts";
import { assertAllOk, fail, type Results } from "../result.ts";
import { isSet, REQUIRE_APPROVAL } from "./config.ts";
import type { Fix, FixContext } from "./row.ts";

/** The first apply has nothing to do, and would compete with the import for the state's lock. */
const COMMIT_MESSAGE = "Set up totango-gitops\n\n[skip ci]";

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

/** Fills in what the config leaves unset or empty, and changes nothing else. */
function completedConfig(context: FixContext, isSolo: boolean): string {
  const edits = [
    { path: REQUIRE_APPROVAL, value: !isSolo },
    { path: ["alerts", "assignees"], value: [context.login] },
  ];
  const missing = edits.filter(({ path }) => !isSet(context, path));
  return missing.length > 0 ? editYaml(context.configText, context.config.file, missing) : context.configText;
}

async function commitFiles({ clone, defaultBranch }: FixContext, changes: FileChange[]): Promise<void> {
  const files = changes.map(({ file }) => file);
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
    const remedy = `If git signs in with a token, that needs the \`workflow\` scope. If a rule forbids pushing to ${defaultBranch}, merge the new commit through a pull request, and pull.`;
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
  const ours = initChanges(context).map(({ file }) => file);
  const staged = (await clone.git(["diff", "--cached", "--name-only", "-z"])).split("\0");
  const foreign = staged.find((file) => file && !ours.includes(file));
  const usesSsh = /^(ssh:|[^/]+@[^/]+:)/.test(await clone.git(["remote", "get-url", "--push", "origin"]));
  const lacksScope = scopes !== undefined && !scopes.includes("workflow") && !usesSsh;
  return [
    isOnOtherBranch &&
      fail(
        `this clone is not on ${defaultBranch}, the default branch`,
        `Run \`git switch ${defaultBranch}\`. If there is no such branch yet, run \`git branch --move ${defaultBranch}\`.`,
      ),
    isBehind && fail(`origin's ${defaultBranch} has commits that this clone lacks`, pullRemedy(context)),
    foreign !== undefined &&
      fail(`${foreign} is staged, and would be part of the commit`, "Commit it first, or run `git reset`."),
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
async function isPushed({ clone, config, defaultBranch }: FixContext): Promise<boolean> {
  const originTip = await branchTip(clone, defaultBranch);
  if (!originTip) return false;
  const pushed = await listTree(clone, originTip, [config.file, ...MANIFEST_FILES]);
  return pushed.has(config.file) && pushed.size > 1;
}

export function pushFiles(context: FixContext): Fix {
  return {
    title: `Write the config, the workflows, the forms and a copy of this tool, and push them to ${context.defaultBranch}`,
    pushesConfig: true,
    async plan() {
      if (await isPushed(context)) {
        if (context.hasConfig) return "done";
        throw new Failure("origin is set up already, but this clone lacks its files", pullRemedy(context));
      }
      assertAllOk(await checkClone(context));
      return "to do";
    },
    async apply({ isSolo }) {
      const configText = completedConfig(context, isSolo);
      if (configText !== context.configText) writeAtomically(context.config.file, configText);
      const changes = initChanges({ ...context, isSolo });
      changes.forEach(writeChange);
      await commitFiles(context, changes);
      await push(context);
    },
  };
}

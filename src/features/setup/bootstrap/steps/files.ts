// Writes what `init` writes, and pushes it to the default branch.
import { editYaml, valueAt } from "../../../../core/edit/yaml.ts";
import { parseYaml } from "../../../../core/input/yaml.ts";
import { writeAtomically } from "../../../../lib/files.ts";
import { surelyDescendsFrom } from "../../../../lib/git/log.ts";
import { branchTip, listTree, type Repository } from "../../../../lib/git/repository.ts";
import { assertNoErrors, Failure, messageOf, type Problem } from "../../../../lib/problem.ts";
import { MANIFEST_FILES } from "../../init/action-folder.ts";
import { type FileChange, initChanges, writeChange } from "../../init/changes.ts";
import type { InitContext } from "../../init/inspect.ts";
import { LAUNCHER } from "../../init/templates.ts";
import { asArray } from "../../init/workflows.ts";
import { type SetupContext, step, unmetPreconditions } from "../step.ts";

const REQUIRE_APPROVAL = ["safety", "requireApproval"];

/** The first apply has nothing to do, and would compete with the import for the state's lock. */
const COMMIT_MESSAGE = "Set up totango-gitops\n\n[skip ci]";

function isSet({ configText, config }: InitContext, path: string[]): boolean {
  return asArray(valueAt(parseYaml(configText, config.file).data, path)).length > 0;
}

/** Undefined if the config does not say. */
export function writtenRequireApproval(context: InitContext): boolean | undefined {
  return isSet(context, REQUIRE_APPROVAL) ? context.config.safety.requireApproval : undefined;
}

/** Fills in what the config leaves unset or empty, and changes nothing else. */
function completedConfig(context: SetupContext, isSolo: boolean): string {
  const edits = [
    { path: REQUIRE_APPROVAL, value: !isSolo },
    { path: ["alerts", "assignees"], value: [context.login] },
  ];
  const missing = edits.filter(({ path }) => !isSet(context, path));
  return missing.length > 0 ? editYaml(context.configText, context.config.file, missing) : context.configText;
}

async function commitFiles({ clone, defaultBranch }: SetupContext, changes: FileChange[]): Promise<void> {
  const files = changes.map(({ file }) => file);
  // In a clone of an empty repository, git may have chosen another name for the first branch than GitHub has.
  await clone.git(["symbolic-ref", "HEAD", `refs/heads/${defaultBranch}`]);
  // With --force, no rule in someone's own list of ignored files can leave one out.
  await clone.git(["add", "--force", "--", ...files]);
  // Windows has no executable bit for git to see.
  if (files.includes(LAUNCHER)) await clone.git(["add", "--force", "--chmod=+x", "--", LAUNCHER]);
  if (await clone.git(["diff", "--cached", "--name-only"])) await clone.git(["commit", "--message", COMMIT_MESSAGE]);
}

async function push({ clone, defaultBranch }: SetupContext): Promise<void> {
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
async function pushProblems(context: SetupContext, originTip: string | undefined): Promise<Problem[]> {
  const { clone, defaultBranch, scopes } = context;
  const branch = await clone.git(["branch", "--show-current"]);
  const isEmpty = (await clone.git(["for-each-ref", "refs/heads"])) === "";
  const ours = initChanges(context).map(({ file }) => file);
  const staged = (await clone.git(["diff", "--cached", "--name-only", "-z"])).split("\0");
  const foreign = staged.find((file) => file && !ours.includes(file));
  const usesSsh = /^(ssh:|[^/]+@[^/]+:)/.test(await clone.git(["remote", "get-url", "--push", "origin"]));
  return unmetPreconditions([
    {
      isMet: isEmpty || branch === defaultBranch,
      message: `this clone is not on ${defaultBranch}, the default branch`,
      remedy: `Run \`git switch ${defaultBranch}\`. If there is no such branch yet, run \`git branch --move ${defaultBranch}\`.`,
    },
    {
      isMet: !originTip || (await surelyDescendsFrom(clone, "HEAD", originTip)),
      message: `origin's ${defaultBranch} has commits that this clone lacks`,
      remedy: `Run \`git pull origin ${defaultBranch}\`.`,
    },
    {
      isMet: foreign === undefined,
      message: `${foreign} is staged, and would be part of the commit`,
      remedy: "Commit it first, or run `git reset`.",
    },
    {
      isMet: !scopes || scopes.includes("workflow") || usesSsh,
      message: "the GitHub token lacks the `workflow` scope, which pushing workflows needs",
      remedy: "Add that scope to the token. For the GitHub CLI, run `gh auth refresh --scopes workflow`.",
    },
    {
      isMet: await canSignIfRequired(clone),
      message: "git cannot commit, since it is set to sign commits and signing fails",
      remedy: "Fix your signing key, or run `git config commit.gpgSign false` in this clone.",
    },
  ]);
}

export async function filesStep(context: SetupContext) {
  const { clone, config, defaultBranch } = context;
  const originTip = await branchTip(clone, defaultBranch);
  // One push brings every file. Any that is missing after it was deleted on purpose.
  const pushed = originTip ? await listTree(clone, originTip, [config.file, ...MANIFEST_FILES]) : new Map();
  const isDone = pushed.has(config.file) && pushed.size > 1;
  const pull = `Run \`git pull origin ${defaultBranch}\`.`;
  if (isDone && !context.hasConfig) throw new Failure("origin is set up already, but this clone lacks its files", pull);
  if (!isDone) assertNoErrors(await pushProblems(context, originTip));

  const title = `Write the config, the workflows, the forms and a copy of this tool, and push them to ${defaultBranch}`;
  return step(title, isDone, async ({ isSolo }) => {
    const configText = completedConfig(context, isSolo);
    if (configText !== context.configText) writeAtomically(config.file, configText);
    const changes = initChanges({ ...context, isSolo });
    changes.forEach(writeChange);
    await commitFiles(context, changes);
    await push(context);
    return undefined;
  });
}

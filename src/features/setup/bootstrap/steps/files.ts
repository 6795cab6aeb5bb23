// Writes what `init` writes, and pushes it to the default branch.
import { editYaml, valueAt } from "../../../../core/edit/yaml.ts";
import { parseYaml } from "../../../../core/input/yaml.ts";
import { writeAtomically } from "../../../../lib/files.ts";
import { branchTip, listTree } from "../../../../lib/git/repository.ts";
import { assertNoErrors, error, Failure, messageOf, type Problem } from "../../../../lib/problem.ts";
import { MANIFEST_FILES } from "../../init/action-folder.ts";
import { initChanges, writeChange } from "../../init/changes.ts";
import type { InitContext } from "../../init/inspect.ts";
import { LAUNCHER } from "../../init/templates.ts";
import { asArray } from "../../init/workflows.ts";
import { type SetupContext, step } from "../step.ts";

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

async function commitFiles({ clone, defaultBranch }: SetupContext, files: string[]): Promise<void> {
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

/** Whether the commit can be made and pushed, and will hold nothing else. */
async function pushProblems(context: SetupContext, originTip: string | undefined): Promise<Problem[]> {
  const { clone, defaultBranch, scopes } = context;
  const succeeds = (...args: string[]) =>
    clone.git(args).then(
      () => true,
      () => false,
    );
  const branch = await clone.git(["branch", "--show-current"]);
  const isEmpty = (await clone.git(["for-each-ref", "refs/heads"])) === "";
  const isBehind = originTip !== undefined && !(await succeeds("merge-base", "--is-ancestor", originTip, "HEAD"));
  const ours = initChanges(context).map(({ file }) => file);
  const staged = (await clone.git(["diff", "--cached", "--name-only", "-z"])).split("\0");
  const foreign = staged.find((file) => file && !ours.includes(file));
  const usesSsh = /^(ssh:|[^/]+@[^/]+:)/.test(await clone.git(["remote", "get-url", "--push", "origin"]));
  return [
    !isEmpty &&
      branch !== defaultBranch &&
      error(
        `this clone is not on ${defaultBranch}, the default branch`,
        `Run \`git switch ${defaultBranch}\`. If there is no such branch yet, run \`git branch --move ${defaultBranch}\`.`,
      ),
    isBehind &&
      error(`origin's ${defaultBranch} has commits that this clone lacks`, `Run \`git pull origin ${defaultBranch}\`.`),
    foreign !== undefined &&
      error(`${foreign} is staged, and would be part of the commit`, "Commit it first, or run `git reset`."),
    scopes?.includes("workflow") === false &&
      !usesSsh &&
      error(
        "the GitHub token lacks the `workflow` scope, which pushing workflows needs",
        "Add that scope to the token. For the GitHub CLI, run `gh auth refresh --scopes workflow`.",
      ),
  ].filter((problem) => problem !== false);
}

export async function filesStep(context: SetupContext) {
  const { clone, config, defaultBranch } = context;
  const originTip = await branchTip(clone, defaultBranch);
  // One push brings every file. Any that is missing after it was deleted on purpose.
  const pushed = originTip ? await listTree(clone, originTip, [config.file, ...MANIFEST_FILES]) : new Map();
  const isDone = pushed.has(config.file) && pushed.size > 1;
  if (isDone && !context.hasConfig)
    throw new Failure(
      "origin is set up already, but this clone lacks its files",
      `Run \`git pull origin ${defaultBranch}\`.`,
    );
  if (!isDone) assertNoErrors(await pushProblems(context, originTip));

  const title = `Write the config, the workflows, the forms and a copy of this tool, and push them to ${defaultBranch}`;
  return step(title, isDone, async ({ isSolo }) => {
    const configText = completedConfig(context, isSolo);
    if (configText !== context.configText) writeAtomically(config.file, configText);
    const changes = initChanges({ ...context, isSolo });
    changes.forEach(writeChange);
    await commitFiles(
      context,
      changes.map(({ file }) => file),
    );
    await push(context);
    return undefined;
  });
}

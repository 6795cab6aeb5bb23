// What a pull request itself brings about, found by planning the branch that it merges into as well.
import { dirname } from "node:path";
import type { Revision } from "../../core/merges/revision.ts";
import { isOpen } from "../../core/model/grant.ts";
import type { Plan, PullRequestEffect } from "../../core/model/plan.ts";
import { draftPlan, exampleWarnings, makePlan, type PlanInput } from "../../core/plan/plan.ts";
import { parseUserFiles } from "../../core/users/user-files.ts";
import { readHistoryTo, readSince, readWorkTree, type Sources, UNMERGED } from "../../core/workspace/merges.ts";
import { judgeSources, planInput } from "../../core/workspace/plan.ts";
import { configAt, differingPaths, sourcesAt } from "../../core/workspace/revisions.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { parentsOf } from "../../lib/git/log.ts";
import { branchTip, openRepository } from "../../lib/git/repository.ts";
import { runGit } from "../../lib/git/run.ts";
import { messageOf, type Problem } from "../../lib/problem.ts";
import type { RunContext } from "../github/context.ts";
import { warn } from "../github/runner.ts";
import { changedSections, comparePlans, extensions } from "./compare.ts";

/** The branch that the files in the work tree are to be merged into, and the commit of it that they build on. */
export interface Target {
  branch: string;
  commit: string;
  /** A merge queue builds on what is ahead in it, so the branch's tip says nothing. */
  isQueued?: boolean;
  /** It is not the default branch, so a file that was only ever there is no leaver's. */
  isSideBranch?: boolean;
  /** The commit in the work tree, if that is a pull request merged into `commit`. */
  mergeResult?: string;
}

export interface Preview {
  plan: Plan;
  /** Missing without a target. */
  effect?: PullRequestEffect | "unknown";
}

/** The payload's base can be older than what GitHub merged with, so the merge commit's first parent comes first. */
export async function targetOf({ config }: Workspace, { payload }: RunContext): Promise<Target | undefined> {
  const { pull_request: pull, merge_group: group } = payload;
  if (!pull)
    return group && { branch: group.base_ref.replace("refs/heads/", ""), commit: group.base_sha, isQueued: true };
  const folder = dirname(config.file);
  const [first, second] = await parentsOf(folder, "HEAD").catch(() => []);
  const { ref: branch, sha } = pull.base;
  const isSideBranch = branch !== (payload.repository?.default_branch ?? branch);
  if (!first || second !== pull.head.sha) return { branch, commit: sha, isSideBranch };
  const mergeResult = (await runGit(folder, ["rev-parse", "HEAD"])).toString().trim();
  return { branch, commit: first, isSideBranch, mergeResult };
}

/** The work tree as one more merge on top of the target, and the target's own files. */
async function readBase(workspace: Workspace, { branch, commit, isQueued, isSideBranch }: Target) {
  const storage = await workspace.storage();
  const repository = storage.repository ?? (await openRepository(dirname(workspace.config.file)));
  const { now, base, unmerged } = await readSince(commit, workspace, repository);
  const history = storage.repository && !isSideBranch ? await readHistoryTo(commit, base, workspace) : undefined;
  const config = await configAt(repository, commit, workspace.config.file).catch(
    () => base?.config ?? workspace.config,
  );
  const tip = (!isQueued && (await branchTip(repository, branch))) || commit;
  const sourcesOf = (at: string) => sourcesAt(repository, at, config);
  const isBehind = tip !== commit && differingPaths(await sourcesOf(commit), await sourcesOf(tip)).length > 0;
  const sources: Sources = { files: now.declarations, history, unmerged };
  return { sources, base: base && { files: base.declarations, history }, revision: base, config, isBehind };
}

/** Undefined if the base's files give no plan. */
function planOf(input: PlanInput | undefined): Plan | undefined {
  try {
    return input && input.files.users.size > 0 ? makePlan(input) : undefined;
  } catch {
    return undefined;
  }
}

/** What the base branch is warned of by itself. */
function warningsOf({ files }: Revision, input: PlanInput): string[] {
  const { users, problems, locate } = parseUserFiles(files.keys(), (path) => files.get(path)?.text ?? "", input);
  const all = [...problems, ...exampleWarnings(users, input.config, locate), ...draftPlan(input).warnings];
  return all.map(({ message }) => message);
}

/** The people for whom the pull request itself needs an approval. It is "" for `requireApproval`. */
function askedFor(workspace: Workspace, sources: Sources, { state }: PlanInput): Set<string> {
  const { grants, switchOff } = judgeSources(workspace, sources, state).authorizations;
  const holds = [...grants].flatMap(([userName, { holds = [] }]) => holds.map((hold) => ({ userName, hold })));
  const own = [...holds, { userName: "", hold: switchOff }].filter(
    ({ hold }) => isOpen(hold) && hold.commit === UNMERGED,
  );
  return new Set(own.map(({ userName }) => userName));
}

/**
 * The plan for the files in the work tree, and how much of it is their doing. It has only the warnings that they cause.
 * Throws if they are invalid.
 */
export async function preview(workspace: Workspace, target: Target | undefined): Promise<Preview> {
  workspace.userFiles();
  const { state } = await workspace.snapshot();
  const read =
    target &&
    (await readBase(workspace, target).catch((cause) =>
      warn(
        `The plan may include changes from other pull requests, since the base branch could not be read: ${messageOf(cause)}`,
      ),
    ));
  if (!read)
    return { plan: makePlan(planInput(workspace, readWorkTree(workspace), state)), effect: target && "unknown" };

  const { sources, base } = read;
  const input = planInput(workspace, sources, state);
  const baseInput = base && {
    ...planInput({ ...workspace, config: base.files.config }, base, state),
    warnings: [],
    locate: (file: string) => ({ file }),
  };
  const validBase = base?.files.hasUnreadable ? undefined : baseInput;
  const plan = makePlan({ ...input, base: validBase });
  const difference = comparePlans(plan, planOf(validBase));
  const asked = askedFor(workspace, sources, input);
  const effect = {
    branch: target.branch,
    ...difference,
    // To approve a change to someone's file is to approve what is held for them, so that counts as its own doing.
    alreadyPlanned: difference.alreadyPlanned.filter((userName) => !asked.has(userName)),
    extended: baseInput ? extensions(baseInput, input) : [],
    sections: changedSections(read.config, workspace.written),
    isBehind: read.isBehind,
    needsApproval: asked.size > 0,
  };
  const known = new Set(
    read.revision && baseInput && plan.warnings.length > 0 ? warningsOf(read.revision, baseInput) : [],
  );
  const isInherited = ({ message }: Problem) => known.has(message);
  const changesConfig = read.revision?.config !== sources.files.config;
  const isOfConfig = (warning: Problem) => workspace.problems.includes(warning) && !changesConfig;
  return {
    plan: { ...plan, warnings: plan.warnings.filter((each) => !isInherited(each) && !isOfConfig(each)) },
    effect,
  };
}

// What a pull request itself brings about, found by planning the branch that it merges into as well.
import { dirname } from "node:path";
import type { Plan, PullRequestEffect } from "../../core/model/plan.ts";
import { makePlan, type PlanInput } from "../../core/plan/plan.ts";
import { findDeparted, tenantUrlsOf } from "../../core/workspace/departed.ts";
import { planInput } from "../../core/workspace/plan.ts";
import { configAt, differingPaths, sourcesAt, userFilesAt } from "../../core/workspace/revisions.ts";
import { otherStateErrors } from "../../core/workspace/stale-state.ts";
import { openTimeline } from "../../core/workspace/timeline.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { parentsOf } from "../../lib/git/log.ts";
import { branchTip, fetchCommit, openRepository } from "../../lib/git/repository.ts";
import { runGit } from "../../lib/git/run.ts";
import { isError, messageOf, type Problem } from "../../lib/problem.ts";
import { requiresApproval, rightsRequestedBy } from "../approval/rights.ts";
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

interface Base {
  input: PlanInput;
  /** Its files have no errors. */
  isValid: boolean;
  isBehind: boolean;
  /** What will fail the apply, but can be fixed only after the merge. */
  warnings: Problem[];
  /** Who is a leaver once the work tree is merged, whatever the state knows. */
  departed: Set<string>;
  /** Whether the work tree has this person's file just as it is here. */
  isUntouched(userName: string): boolean;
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

async function readBase(workspace: Workspace, { branch, commit, isQueued, isSideBranch }: Target): Promise<Base> {
  const { state } = await workspace.snapshot();
  const repository = (await workspace.storage()).repository ?? (await openRepository(dirname(workspace.config.file)));
  await fetchCommit(repository, commit);
  const config = await configAt(repository, commit, workspace.config.file);
  const settings = { ...workspace, config };
  const userFiles = await userFilesAt(repository, commit, settings);
  const tip = (!isQueued && (await branchTip(repository, branch))) || commit;
  const sources = (at: string) => sourcesAt(repository, at, config);
  // An apply acts on what git alone knows only with state on a branch, and only in the same tenant.
  const isSameTenant = tenantUrlsOf(workspace.config.tenant, []).has(config.tenant.url);
  const isApplied = !isSideBranch && workspace.config.state.branch !== undefined && isSameTenant;
  const timeline = openTimeline(repository, commit, settings, state.commit);
  // A file that cannot be read there is either fixed here or gone, so its errors do not matter.
  const gone = isApplied ? await findDeparted(workspace, timeline, { ...userFiles, problems: [] }) : new Set<string>();
  const ours = workspace.userFiles();
  const known = isApplied ? [...gone, ...userFiles.users.keys()] : [];
  return {
    input: { ...planInput(settings, userFiles, state), departed: gone },
    departed: new Set(known.filter((userName) => !ours.users.has(userName))),
    isUntouched(userName) {
      const old = userFiles.users.get(userName)?.file ?? "";
      const now = ours.users.get(userName)?.file ?? "";
      return now !== "" && old === repository.pathOf(now) && userFiles.texts.get(old) === ours.texts.get(now);
    },
    warnings: (await otherStateErrors(workspace, timeline)).map((problem) => ({ ...problem, severity: "warning" })),
    isValid: !userFiles.problems.some(isError),
    isBehind: tip !== commit && differingPaths(await sources(commit), await sources(tip)).length > 0,
  };
}

/** Undefined if the base's files give no plan. */
function planOf({ input, isValid }: Base): Plan | undefined {
  try {
    return isValid && input.desired.size > 0 ? makePlan(input) : undefined;
  } catch {
    return undefined;
  }
}

/** To approve a change to someone's file is to approve what is held for them, so that counts as its own doing. */
function holdsReleasedBy({ changes }: Plan, { input, isUntouched }: Base): Set<string> {
  const held = requiresApproval(input) ? changes.flatMap(rightsRequestedBy) : [];
  return new Set(held.map(({ userName }) => userName).filter((userName) => !isUntouched(userName)));
}

/** Whether the apply would hold part of the pull request's own changes, or fail, unless someone approves it. */
function needsApproval({ changes }: Plan, { alreadyPlanned, scheduled, extended = [] }: PullRequestEffect): boolean {
  const givesRight = changes.flatMap(rightsRequestedBy).some(({ userName }) => !alreadyPlanned.includes(userName));
  return givesRight || extended.length > 0 || scheduled.some(({ event }) => event === "starts");
}

/** The plan for the files in the work tree, and how much of it is their doing. Throws if they are invalid. */
export async function preview(workspace: Workspace, target: Target | undefined): Promise<Preview> {
  const input = planInput(workspace, workspace.userFiles(), (await workspace.snapshot()).state);
  if (!target) return { plan: makePlan(input) };
  const base = await readBase(workspace, target).catch((cause) => {
    warn(
      `The plan may include changes from other pull requests, since the base branch could not be read: ${messageOf(cause)}`,
    );
  });
  if (!base) return { plan: makePlan(input), effect: "unknown" };

  const plan = makePlan({
    ...input,
    warnings: [...input.warnings, ...base.warnings],
    departed: base.departed,
    base: base.isValid ? base.input : undefined,
  });
  const difference = comparePlans(plan, planOf(base));
  const releasedHolds = holdsReleasedBy(plan, base);
  const effect = {
    branch: target.branch,
    ...difference,
    alreadyPlanned: difference.alreadyPlanned.filter((userName) => !releasedHolds.has(userName)),
    extended: extensions(base.input, input),
    sections: changedSections(base.input.config, workspace.written),
    isBehind: base.isBehind,
  };
  const isRequired = requiresApproval(workspace) || requiresApproval(base.input);
  return { plan, effect: { ...effect, needsApproval: isRequired && needsApproval(plan, effect) } };
}

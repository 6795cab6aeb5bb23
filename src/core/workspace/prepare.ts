// What an apply will send, for `apply` and `github apply` alike: the plan or only its removals, and the take-backs.
import { command } from "../../lib/command-line.ts";
import { error, isError, type Problem } from "../../lib/problem.ts";
import type { Config } from "../model/config.ts";
import { type Plan, partOf } from "../model/plan.ts";
import { type State, withAuthorizations } from "../model/state.ts";
import type { Listing } from "../model/user.ts";
import { otherAccountsIn } from "../plan/other-accounts.ts";
import { draftPlan, type PlanInput, removalPlan } from "../plan/plan.ts";
import { withTakeBacks } from "../plan/removals.ts";
import { listLiveAccounts } from "./accounts.ts";
import type { Sources } from "./merges.ts";
import type { Workspace } from "./workspace.ts";

/** What one apply sends, and why that may be less than the files ask for. */
export interface ApplyPlan {
  plan: Plan;
  /** The whole plan, if it is valid but blocked. `plan` then has the removals that can go ahead. */
  blocked?: Plan;
  /** These fail the run. They do not include the blocks, or what is held. */
  problems: Problem[];
  /** Only removals are sent. These leavers keep their access until that is put right. */
  leaversWithAccess?: string[];
}

/** The removals alone, and none for these people. */
export function onlyRemovals(input: PlanInput, problems: Problem[], spared?: ReadonlySet<string>): ApplyPlan {
  const { plan, leaversWithAccess } = removalPlan(input);
  return {
    plan: partOf(
      plan,
      plan.changes.filter(({ userName }) => !spared?.has(userName)),
    ),
    leaversWithAccess,
    problems,
  };
}

/** The whole plan, or only its removals if the files have errors, or the plan is over a cap or blocked. */
function planOrRemovals(input: PlanInput): ApplyPlan {
  if (input.warnings.some(isError)) return onlyRemovals(input, input.warnings);
  const plan = draftPlan(input);
  if (plan.warnings.some(isError)) return onlyRemovals(input, plan.warnings);
  return plan.blocks.length > 0 ? { ...onlyRemovals(input, []), blocked: plan } : { plan, problems: [] };
}

/** Something may have been applied while `state:` in the config named another place. This state knows nothing of it. */
function otherStateErrors({ config, locate }: Workspace, { history }: Sources, state: State): Problem[] {
  const placeOf = (other: Config) => `${other.state.branch ?? "the work tree"}:${other.state.file}`;
  const merges = state.commit ? (history?.merges.slice(history.applied) ?? []) : [];
  const elsewhere = merges.find(({ after, touched }) => touched.size > 0 && placeOf(after.config) !== placeOf(config));
  if (!elsewhere || !merges.some(({ before }) => placeOf(before.config) === placeOf(config))) return [];
  const message = `the state may lack what was applied while it was kept in ${placeOf(elsewhere.after.config)}`;
  const remedy = `Run ${command("drift")} to see the differences, and ${command("apply --refresh")} to undo them.`;
  return [error(message, remedy, locate(["state"]))];
}

function withOtherAccounts(
  { records, changes }: Plan,
  listing: Listing,
  { state, config }: PlanInput,
): Plan["records"] {
  const changed = new Set(changes.map(({ userName }) => userName));
  const isRecorded = (userName: string) => state.users.has(userName) || changed.has(userName);
  return { ...records, otherAccounts: otherAccountsIn(listing, config, isRecorded) };
}

export interface PrepareOptions {
  refresh?: boolean;
  /** In place of `planOrRemovals`. */
  makePlan?(input: PlanInput): ApplyPlan | Promise<ApplyPlan>;
  /** Nothing is taken back from these people in this plan. */
  spared?: ReadonlySet<string>;
}

/** Lists the tenant, and plans. While the state is lost, only removals are planned. */
export async function prepareApply(workspace: Workspace, sources: Sources, input: PlanInput, options: PrepareOptions) {
  const { refresh, makePlan = planOrRemovals, spared = new Set() } = options;
  const { state, config, files, verdict } = input;
  const { loss } = await workspace.snapshot();
  const list = () => listLiveAccounts(workspace, withAuthorizations(state, verdict.authorizations), refresh);
  // Otherwise the plan comes first, since a saved one may be refused.
  const refreshed = refresh ? await list() : undefined;
  const made = loss ? onlyRemovals(input, [loss], spared) : await makePlan({ ...input, listing: refreshed?.listing });
  const live = refreshed ?? (await list());
  const accounts = new Map([...live.accounts].filter(([userName]) => !spared.has(userName)));
  const takenBack = withTakeBacks(made.plan, { state, config, files: files.users, accounts });
  const problems = [...made.problems, ...takenBack.problems, ...live.problems.filter(isError)];
  if (!refresh) problems.push(...otherStateErrors(workspace, sources, state));
  const warnings = [...takenBack.plan.warnings, ...live.problems.filter((problem) => !isError(problem))];
  const records =
    live.listing && !made.plan.isPartial ? withOtherAccounts(takenBack.plan, live.listing, input) : made.plan.records;
  return { ...made, plan: { ...takenBack.plan, warnings, records }, problems };
}

/** The error for a switch of `requireApproval` that is held. What is held for people has outcomes instead. */
export function heldSettingErrors({ held }: Plan, { locate }: Workspace): Problem[] {
  return held.flatMap(({ userName, reason }) =>
    userName ? [] : error(reason.replace(/\.$/, ""), undefined, locate(["safety", "requireApproval"])),
  );
}

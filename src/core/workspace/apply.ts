// Carrying a plan out, for `apply` and `github apply` alike.

import { join } from "node:path";
import { command } from "../../lib/command-line.ts";
import { writeAtomically } from "../../lib/files.ts";
import { error, isError, messageOf, type Problem } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { type Ledger, openLedger } from "../apply/ledger.ts";
import { runPlan } from "../apply/run.ts";
import { scratchFolder } from "../config/scratch.ts";
import type { Result } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Provenance } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import { type State, withAuthorizations } from "../model/state.ts";
import type { Listing } from "../model/user.ts";
import { otherAccountsIn } from "../plan/other-accounts.ts";
import { draftPlan, type PlanInput, removalPlan } from "../plan/plan.ts";
import { withTakeBacks } from "../plan/removals.ts";
import { formatState } from "../state/format.ts";
import { formatHistory, historyFileOf } from "../state/history.ts";
import { notify, printProblems } from "../terminal/output.ts";
import { startProgress } from "../terminal/progress.ts";
import { listLiveAccounts } from "./accounts.ts";
import type { Sources } from "./merges.ts";
import type { Workspace } from "./workspace.ts";

/** Keeps a copy of what could not be saved, and returns the error that says so. */
function saveRecoveryCopy(config: Config, unsaved: Ledger): Problem {
  const recover = `Fix the cause, then run ${command("apply")} again. Nothing is lost: the next apply finishes this one.`;
  try {
    const folder = scratchFolder(config.file, "unsaved", new Date().toISOString().replaceAll(":", "-"));
    const file = join(folder, "totango.state.json");
    writeAtomically(file, formatState(unsaved.state));
    writeAtomically(historyFileOf(file), formatHistory(unsaved.history));
    return error(`the result of this run is not saved; a copy is in ${file}`, recover);
  } catch (cause) {
    return error(`the result of this run is not saved, and no copy could be kept (${messageOf(cause)})`, recover);
  }
}

function postponedError(userName: string): Problem {
  const message = `${userName} should have access by now, but a limit under \`policy:\` in the config is reached`;
  return error(message, "Free a seat or remove an admin, or raise the limit.", { userName });
}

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

/** The whole plan, or only its removals if the files have errors, or the plan is over a cap or blocked. */
export function planOrRemovals(input: PlanInput): ApplyPlan {
  const whole = input.warnings.some(isError) ? undefined : draftPlan(input);
  const problems = (whole ?? input).warnings;
  const isValid = whole !== undefined && !problems.some(isError);
  if (isValid && whole.blocks.length === 0) return { plan: whole, problems: [] };
  return { ...removalPlan(input), blocked: isValid ? whole : undefined, problems: isValid ? [] : problems };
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
  const made: ApplyPlan = loss
    ? { ...removalPlan(input), problems: [loss] }
    : await makePlan({ ...input, listing: refreshed?.listing });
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

/** The plan must be of the state as it was when `workspace.lock` was taken. The last save releases that lock. */
export async function applyPlan(workspace: Workspace, plan: Plan, provenance: Provenance): Promise<Result> {
  const { config, stop } = workspace;
  const { lock } = await workspace.lock();
  const needsTenant = plan.changes.length + plan.awaiting.length > 0 || plan.rebindsFrom !== undefined;
  const tenant = needsTenant ? await workspace.tenant() : undefined;
  const ledger = openLedger(plan, (await workspace.snapshot()).state, provenance.run);
  ledger.state.otherAccounts = plan.records.otherAccounts;

  if (plan.changes.length > 0) notify(`Applying ${count(plan.changes.length, "change")} to ${plan.tenant}.`);
  const progress = startProgress(plan.changes.length, config.tenant.requestsPerMinute);
  // A run that was told to stop is cut short at a deadline, whether or not it has saved.
  const keepCopy = () => printProblems([saveRecoveryCopy(config, ledger)]);
  process.on("exit", keepCopy);
  try {
    const run = { plan, ledger, lock, tenant, config, provenance, notify };
    const { outcomes, stopped, unsaved } = await runPlan({ ...run, signal: stop.signal, onSent: progress.advance });
    const recovery = unsaved.length > 0 ? [saveRecoveryCopy(config, ledger)] : [];
    return { outcomes, problems: [...(plan.postponed ?? []).map(postponedError), ...stopped, ...unsaved, ...recovery] };
  } finally {
    progress.stop();
    process.off("exit", keepCopy);
  }
}

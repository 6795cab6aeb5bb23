import { assertNoErrors, type KeyPath, type Locate, type Place, type Problem, warning } from "../../lib/problem.ts";
import { byUserName } from "../../lib/text.ts";
import { currentAddress } from "../grants/addresses.ts";
import type { Declarations } from "../grants/declarations.ts";
import type { Verdict } from "../grants/judge.ts";
import { type Change, sameWrite, takesAccess } from "../model/change.ts";
import { type Config, SANDBOX_TENANT } from "../model/config.ts";
import type { Authorizations } from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import type { Plan, PlanRecords } from "../model/plan.ts";
import { isImportedOnly, managedState, type State, wasActivated, withAuthorizations } from "../model/state.ts";
import { type DesiredUsers, EXAMPLE_USER, isAway, type Listing, shouldHaveAccess } from "../model/user.ts";
import { findChanges, findRemovals } from "./changes.ts";
import { type HoldFacts, limitToGrants } from "./granted.ts";
import { successorsOf } from "./moves.ts";
import { namesakeWarnings } from "./namesakes.ts";
import { orderChanges } from "./order.ts";
import { ignoredAccounts } from "./other-accounts.ts";
import { findDrift } from "./refresh.ts";
import { leaversWithAccess, protectionBlockOf, tokenWarnings } from "./removals.ts";
import { schedule } from "./schedule.ts";
import { capacityOf, capProblems, postponeStarters, seatsOf, usageOf } from "./usage.ts";
import { awayManagerWarnings, fileWarnings, moveHints } from "./warnings.ts";

export interface PlanInput extends Pick<HoldFacts, "whyUnanswered"> {
  config: Config;
  files: Declarations;
  state: State;
  /** The grants, once the merges and these files are judged. */
  verdict: Verdict;
  today: string;
  /** The live tenant, for a plan with --refresh. */
  listing?: Listing;
  /** For a pull request: the same for the branch that it merges into. */
  base?: PlanInput;
  /** Warnings that reading the files gave. */
  warnings: Problem[];
  locate: Locate;
  locateInConfig(path: KeyPath): Place;
}

export function exampleWarnings(users: DesiredUsers, { tenant }: Config, locate: Locate): Problem[] {
  const example = tenant.url === SANDBOX_TENANT ? undefined : users.get(EXAMPLE_USER);
  const message = `${EXAMPLE_USER} is the example, and is applied to the sandbox only`;
  return example
    ? [warning(message, "Put a real person in this file, or delete it.", locate(example.file, ["userName"]))]
    : [];
}

function managedFiles({ config, files, locate }: PlanInput): { managed: DesiredUsers; warnings: Problem[] } {
  const ignored = [...files.users.values()].filter(({ userName }) => isIgnored(config, userName));
  if (ignored.length === 0) return { managed: files.users, warnings: [] };
  const managed = new Map(files.users);
  const warnings = ignored.map(({ userName, file }) => {
    managed.delete(userName);
    const remedy = "Delete the file, or take the address out of `ignore`.";
    return warning(`${userName} is in \`ignore\`, so this file has no effect`, remedy, locate(file, ["userName"]));
  });
  return { managed, warnings };
}

/**
 * Takes out the changes that Totango accepted in a run that ended before it could read them back. Where the file has
 * changed since, the new change stays, but does not give access a second time.
 */
function takeAwaiting(changes: Map<string, Change>, state: State, refreshed: Plan["refreshed"]): Change[] {
  const declared = ({ fields }: Pick<Change, "fields">) => ({ fields: fields.filter(({ byDefault }) => !byDefault) });
  const awaiting: Change[] = [];
  for (const change of changes.values()) {
    const recorded = state.users.get(change.userName);
    if (recorded?.progress?.stage !== "accepted") continue;
    const hasAccess = wasActivated(recorded) && change.action !== "deactivate";
    const rest = change.fields.filter(({ field }) => !(hasAccess && field === "isActive"));
    const sent = recorded.progress.change;
    // A leave and an offboarding send the same, but history and a later return must know which it was.
    const isSameChange =
      sameWrite(declared(sent), declared(change)) && (sent.cause === "away") === (change.cause === "away");
    const isSame = isSameChange && !refreshed[change.userName];
    if (isSame || rest.length === 0) awaiting.push(change);
    else
      changes.set(change.userName, {
        ...change,
        fields: rest,
        reactivates: hasAccess ? undefined : change.reactivates,
      });
  }
  for (const { userName } of awaiting) changes.delete(userName);
  return awaiting.sort(byUserName);
}

/** Who changes, and against what. A blocked plan shows what it would do without the block. */
function compare(input: PlanInput) {
  const { config, today, verdict, whyUnanswered } = input;
  const { managed, warnings } = managedFiles(input);
  const facts = { config, today, records: input.state.users, whyUnanswered };
  const { desired, held, warnings: cutOff } = limitToGrants(managed, verdict.proposed, facts);
  const granted = withAuthorizations(input.state, verdict.proposed);
  const drift = findDrift(granted, input.listing, desired, facts);
  const state = managedState(granted, drift.refreshed, config.ignore);
  const found = findChanges(desired, state, today);
  const ignored = ignoredAccounts(input.state, config);
  const heldBack = postponeStarters(found, state, desired, config.policy, ignored);
  const postponed = heldBack.map(({ change }) => change);
  warnings.push(...cutOff, ...heldBack.map(({ problem }) => problem), ...drift.warnings);
  const usage = usageOf(state, found.values(), ignored);
  return { managed, desired, held, state, refreshed: drift.refreshed, found, postponed, warnings, usage };
}

/** Missing state is no proof of a first run, and that stays so for each person until their account was met. */
function predatesState({ state, files, today }: PlanInput): string[] {
  const isDue = (userName: string) => {
    const user = files.users.get(userName);
    return user ? shouldHaveAccess(user, today) || isAway(user, today) : files.hasUnreadable;
  };
  return (state.serial === 0 ? [...files.users.keys(), ...files.unreadable] : state.predatesState).filter(isDue).sort();
}

function recordsOf(input: PlanInput, changes: ReadonlyMap<string, Change>): PlanRecords {
  const { authorizations, endings, unapproved } = input.verdict;
  // A deactivation has its own entry in history.
  const deactivated = [...changes.values()].filter(takesAccess);
  const written = new Set(deactivated.map(({ userName }) => currentAddress(userName, authorizations.grants)));
  const unwritten = endings.filter(({ userName }) => !written.has(userName));
  const withReasons = unwritten.map((ending) => ({
    ...ending,
    reason: input.files.users.get(currentAddress(ending.userName, authorizations.grants))?.reason,
  }));
  return {
    authorizations,
    endings: withReasons,
    unapproved,
    predatesState: predatesState(input),
    otherAccounts: input.state.otherAccounts,
  };
}

function newlyIgnored({ users, grants }: State, after: Authorizations): string[] {
  const isNew = (userName: string) => users.has(userName) && !grants.get(userName)?.isIgnored;
  return [...after.grants].flatMap(([userName, grant]) => (grant.isIgnored && isNew(userName) ? userName : [])).sort();
}

function importedIn({ users }: State): string[] {
  return [...users].flatMap(([userName, recorded]) => (isImportedOnly(recorded) ? userName : [])).sort();
}

/** The plan even if it breaks a cap of the policy, in which case its `warnings` hold errors. */
export function draftPlan(input: PlanInput): Plan {
  const { config, today, locate, base, verdict } = input;
  const { managed, desired, held, state, refreshed, found, postponed, warnings, usage } = compare(input);
  const imported = importedIn(state);
  const isClaimed = (userName: string) => desired.has(userName) || found.has(userName);
  const claimed = imported.filter(isClaimed);
  const unclaimed = imported.filter((userName) => !isClaimed(userName));
  const records = recordsOf(input, found);
  const awaiting = takeAwaiting(found, state, refreshed);
  const changes = orderChanges(found, desired, state);
  const scheduled = schedule(desired, state, today, successorsOf(desired, state));
  const baseUsage = base && { policy: base.config.policy, usage: compare(base).usage };
  const blocks = [...changes.flatMap((change) => protectionBlockOf(change, config) ?? []), ...verdict.blocks];

  const tenant = config.tenant.url ?? null;
  return {
    changes,
    tenant,
    state: { found: state.serial > 0, serial: state.serial },
    blocks: [...new Map(blocks.map((block) => [block.message, block])).values()],
    approved: [...new Set(verdict.approved)].sort(),
    awaiting,
    scheduled,
    seats: seatsOf(usage),
    capacity: capacityOf(config.policy, usage.after, [...scheduled, ...postponed]),
    released: newlyIgnored(input.state, verdict.proposed),
    claimed,
    unclaimed,
    refreshed,
    rebindsFrom: tenant && state.tenant && state.tenant !== tenant ? state.tenant : undefined,
    held,
    readsOff: config.tenant.reads ? undefined : { updates: config.tenant.updates },
    warnings: [
      ...input.warnings,
      ...tokenWarnings(changes, base?.config, config),
      ...fileWarnings(managed, state, input),
      ...awayManagerWarnings(changes, desired, input),
      ...namesakeWarnings({ changes, scheduled }, desired, input.state),
      ...moveHints(changes, state, locate),
      ...warnings,
      ...capProblems(config.policy, usage, scheduled, baseUsage, input.locateInConfig),
    ],
    records,
    ...(postponed.length > 0 && {
      isPartial: true,
      postponed: [...new Set(postponed.map(({ userName }) => userName))],
    }),
  };
}

/** Files, grants, state and today's date in; plan out. Throws if the plan would break a cap of the policy. */
export function makePlan(input: PlanInput): Plan {
  const plan = draftPlan(input);
  assertNoErrors(plan.warnings);
  return plan;
}

/** What the grants take away, whatever state the files are in. It gives nothing. */
export function removalPlan(input: PlanInput): { plan: Plan; leaversWithAccess: string[] } {
  const { config, files, state, verdict } = input;
  const removals = findRemovals(withAuthorizations(state, verdict.authorizations), files.users);
  const allowed = [...removals.values()].filter((change) => !protectionBlockOf(change, config));
  const changes = allowed.sort(
    (a, b) => Number(a.action === "patch") - Number(b.action === "patch") || byUserName(a, b),
  );
  const plan: Plan = {
    changes,
    tenant: config.tenant.url ?? null,
    state: { found: state.serial > 0, serial: state.serial },
    blocks: [],
    approved: [],
    awaiting: [],
    scheduled: [],
    seats: [],
    capacity: [],
    released: [],
    claimed: importedIn(state).filter((userName) => changes.some((change) => change.userName === userName)),
    unclaimed: [],
    refreshed: {},
    held: [],
    warnings: [],
    records: recordsOf(input, removals),
    isPartial: true,
  };
  const wanted = findRemovals(withAuthorizations(state, verdict.proposed), files.users);
  return { plan, leaversWithAccess: leaversWithAccess(wanted.values(), plan, verdict.waiting, state) };
}

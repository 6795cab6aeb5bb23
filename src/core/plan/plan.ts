import { assertNoErrors, type KeyPath, type Locate, type Place, type Problem, warning } from "../../lib/problem.ts";
import { byUserName } from "../../lib/text.ts";
import { type Change, sameWrite } from "../model/change.ts";
import { type Config, SANDBOX_TENANT } from "../model/config.ts";
import type { DriftFinding } from "../model/drift.ts";
import type { Plan } from "../model/plan.ts";
import { isImportedOnly, managedState, type State, wasActivated } from "../model/state.ts";
import { type DesiredUsers, EXAMPLE_USER, isAway, isLeaving, type Listing, startsLater } from "../model/user.ts";
import { findChanges } from "./changes.ts";
import { compareWithLive, findingsOnceActive, refreshedEntries } from "./findings.ts";
import { comingBlocks, guard } from "./guards.ts";
import { remember } from "./memory.ts";
import { successorsOf } from "./moves.ts";
import { orderChanges } from "./order.ts";
import { schedule } from "./schedule.ts";
import { capacityOf, capProblems, postponeStarters, seatsOf, usageOf } from "./usage.ts";
import {
  awayManagerWarnings,
  disabledByHandWarnings,
  earlyStartWarning,
  fileWarnings,
  moveHints,
  unreadReplaceWarnings,
} from "./warnings.ts";

export interface PlanInput {
  config: Config;
  desired: DesiredUsers;
  state: State;
  today: string;
  /** The live tenant, for a plan with --refresh. */
  listing?: Listing;
  /** People whose file was on the default branch and is gone. They are leavers, whatever the state knows. */
  departed?: ReadonlySet<string>;
  /** For a pull request: the same for the branch that it merges into. */
  base?: PlanInput;
  /** Warnings that reading the files gave. */
  warnings: Problem[];
  locate: Locate;
  locateInConfig(path: KeyPath): Place;
}

function managedFiles({ config, desired, locate }: PlanInput): { managed: DesiredUsers; warnings: Problem[] } {
  const isSandbox = config.tenant.url === SANDBOX_TENANT;
  const unmanaged = isSandbox ? config.ignore : [...config.ignore, EXAMPLE_USER];
  const left = unmanaged.flatMap((userName) => desired.get(userName) ?? []);
  if (left.length === 0) return { managed: desired, warnings: [] };
  const managed = new Map(desired);
  const warnings = left.map(({ userName, file }) => {
    managed.delete(userName);
    const warn = (what: string, remedy: string) => warning(`${userName} ${what}`, remedy, locate(file, ["userName"]));
    return userName === EXAMPLE_USER
      ? warn("is the example, and is applied to the sandbox only", "Put a real person in this file, or delete it.")
      : warn("is in `ignore`, so this file has no effect", "Delete the file, or take the address out of `ignore`.");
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
    const isSame = sameWrite(declared(recorded.progress.change), declared(change)) && !refreshed[change.userName];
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

/** With --refresh: all that was found, the `drift` to plan against, and those who were let in before their start. */
function findDrift({ state, listing, config, today }: PlanInput, desired: DesiredUsers) {
  if (!listing) return { findings: [], drift: [], early: [] };
  const findings = compareWithLive(state, listing, config);
  const drift: DriftFinding[] = [];
  const early: DriftFinding[] = [];
  for (const finding of findings) {
    const user = desired.get(finding.userName);
    const isBack = finding.kind === "active-again" && user && !isLeaving(user, today) && !isAway(user, today);
    if (!isBack) drift.push(finding);
    // A start date never deactivates anyone, but someone let in early must not become the record either.
    else if (startsLater(user, today)) early.push(finding);
    else drift.push(finding, ...findingsOnceActive(finding.userName, state, listing, config));
  }
  return { findings, drift, early };
}

/** Who changes, and against what. */
function compare(input: PlanInput) {
  const { config, today } = input;
  const { managed: desired, warnings } = managedFiles(input);
  const { findings, drift, early } = findDrift(input, desired);
  const refreshed = refreshedEntries(input.state, drift);
  const state = managedState(input.state, refreshed, config.ignore);
  const unmanaged = new Set([...config.ignore, EXAMPLE_USER]);
  const departed = [...(input.departed ?? [])].filter((userName) => !unmanaged.has(userName));
  // By the record as it was: an old account that was closed, and then enabled by hand, is a leaver like any other.
  const successors = successorsOf(desired, input.state);
  const found = findChanges(desired, state, today, { departed, successors });
  const heldBack = postponeStarters(found, state, desired, config.policy);
  const postponed = heldBack.map(({ change }) => change);
  warnings.push(
    ...heldBack.map(({ problem }) => problem),
    ...disabledByHandWarnings(findings, found),
    ...early.map(earlyStartWarning),
  );
  return { desired, state, refreshed, successors, found, postponed, warnings, usage: usageOf(state, found.values()) };
}

/** The plan even if it breaks a cap of the policy, in which case its `warnings` hold errors. */
export function draftPlan(input: PlanInput): Plan {
  const { config, today, locate, base } = input;
  const { desired, state, refreshed, successors, found, postponed, warnings, usage } = compare(input);
  const imported: string[] = [];
  for (const [userName, recorded] of state.users) if (isImportedOnly(recorded)) imported.push(userName);
  const isClaimed = (userName: string) => desired.has(userName) || found.has(userName);
  const claimed = imported.filter(isClaimed).sort();
  const unclaimed = imported.filter((userName) => !isClaimed(userName)).sort();
  const memory = remember(input, desired, [...found.values(), ...postponed]);
  const awaiting = takeAwaiting(found, state, refreshed);
  const changes = orderChanges(found, desired, state);
  const scheduled = schedule(desired, state, today, successors);
  const baseUsage = base && { policy: base.config.policy, usage: compare(base).usage };

  const tenant = config.tenant.url ?? null;
  return {
    changes,
    tenant,
    state: { found: state.serial > 0, serial: state.serial },
    ...guard({ changes, claimed }, state, config),
    awaiting,
    scheduled,
    seats: seatsOf(usage),
    capacity: capacityOf(config.policy, usage.after, [...scheduled, ...postponed]),
    released: memory.ignored.filter((userName) => !state.memory?.ignored.includes(userName)),
    claimed,
    unclaimed,
    refreshed,
    rebindsFrom: tenant && state.tenant && state.tenant !== tenant ? state.tenant : undefined,
    warnings: [
      ...input.warnings,
      ...fileWarnings(desired, state, input),
      ...awayManagerWarnings(changes, desired, input),
      ...moveHints(changes, state, locate),
      ...unreadReplaceWarnings(changes, state, config),
      ...warnings,
      ...comingBlocks(scheduled, state, config),
      ...capProblems(config.policy, usage, scheduled, baseUsage, input.locateInConfig),
    ],
    memory,
    ...(postponed.length > 0 && {
      isPartial: true,
      postponed: [...new Set(postponed.map(({ userName }) => userName))],
    }),
  };
}

/** Files, state and today's date in; plan out. Throws if the plan would break a cap of the policy. */
export function makePlan(input: PlanInput): Plan {
  const plan = draftPlan(input);
  assertNoErrors(plan.warnings);
  return plan;
}

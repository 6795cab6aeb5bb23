import { type Change, sameWrite } from "../model/change.ts";
import { type Config, SANDBOX_TENANT } from "../model/config.ts";
import type { Finding } from "../model/drift.ts";
import type { Plan } from "../model/plan.ts";
import { assertNoErrors, type KeyPath, type Locate, type Place, type Problem, warning } from "../model/problem.ts";
import { amended, type State } from "../model/state.ts";
import { byUserName } from "../model/text.ts";
import { type DesiredUsers, EXAMPLE_USER, isLeaving, type Listing, startsLater } from "../model/user.ts";
import { findChanges } from "./changes.ts";
import { findDifferences, refreshedEntries } from "./findings.ts";
import { guard } from "./guards.ts";
import { orderChanges } from "./order.ts";
import { schedule } from "./schedule.ts";
import { capProblems, holdBackArrivals, seatsOf, usageOf } from "./usage.ts";
import { earlyStartWarning, fileWarnings, lockOutWarnings, moveHints } from "./warnings.ts";

export interface PlanInput {
  config: Config;
  desired: DesiredUsers;
  state: State;
  today: string;
  /** The live tenant, for a plan with --refresh. */
  listing?: Listing;
  /** Warnings that reading the files gave. */
  warnings: Problem[];
  locate: Locate;
  locateInConfig(path: KeyPath): Place;
}

function managedFiles({ config, desired, locate }: PlanInput): { managed: DesiredUsers; warnings: Problem[] } {
  const isSandbox = config.tenant.url === SANDBOX_TENANT;
  const left = [...config.ignore, ...(isSandbox ? [] : [EXAMPLE_USER])].flatMap(
    (userName) => desired.get(userName) ?? [],
  );
  if (left.length === 0) return { managed: desired, warnings: [] };
  const managed = new Map(desired);
  const warnings = left.map(({ userName, file }) => {
    managed.delete(userName);
    const [what, remedy] =
      userName === EXAMPLE_USER
        ? ["is the example, and is applied to the sandbox only", "Put a real person in this file, or delete it."]
        : ["is in `ignore`, so this file has no effect", "Delete the file, or take the address out of `ignore`."];
    return warning(`${userName} ${what}`, remedy, locate(file, ["userName"]));
  });
  return { managed, warnings };
}

/** Takes out the changes that Totango accepted in a run that ended before it could read them back. */
function takeAwaiting(changes: Map<string, Change>, state: State, refreshed: Plan["refreshed"]): Change[] {
  const awaiting = [...changes.values()].filter((change) => {
    const { accepted, pending } = state.users.get(change.userName) ?? {};
    return accepted && pending && sameWrite(pending, change) && !change.movedFrom && !refreshed[change.userName];
  });
  for (const { userName } of awaiting) changes.delete(userName);
  return awaiting.sort(byUserName);
}

/** Files, state and today's date in; plan out. Throws if the plan would break a cap of the policy. */
export function makePlan(input: PlanInput): Plan {
  const { config, today, locate } = input;
  const { managed: desired, warnings: unmanagedFiles } = managedFiles(input);
  const findings = input.listing ? findDifferences(input.state, input.listing, config) : [];
  const isEarly = ({ kind, userName }: Finding) => {
    const user = desired.get(userName);
    return kind === "active-again" && user && startsLater(user, today) && !isLeaving(user, today);
  };
  // A start date never deactivates anyone, but someone let in early must not become the record either.
  const refreshed = refreshedEntries(
    input.state,
    findings.filter((finding) => !isEarly(finding)),
  );
  const released = config.ignore.filter((userName) => input.state.users.has(userName));
  const state = findings.length + released.length > 0 ? amended(input.state, refreshed, released) : input.state;

  const found = findChanges(desired, state, today);
  const heldBack = holdBackArrivals(found, state, desired, config.policy);
  const usage = usageOf(state, found.values());
  const lockOuts = lockOutWarnings(findings, found);
  const imported: string[] = [];
  for (const [userName, { unclaimed }] of state.users) if (unclaimed) imported.push(userName);
  const isClaimed = (userName: string) => desired.has(userName) || found.has(userName);
  const awaiting = takeAwaiting(found, state, refreshed);
  const changes = orderChanges(found, desired, state);
  const scheduled = schedule(desired, state, today);

  const problems = [
    ...input.warnings,
    ...unmanagedFiles,
    ...fileWarnings(desired, state, today, locate),
    ...moveHints(changes, state, locate),
    ...lockOuts,
    ...heldBack,
    ...findings.filter(isEarly).map(earlyStartWarning),
    ...capProblems(config.policy, usage, scheduled, desired, input.locateInConfig),
  ];
  assertNoErrors(problems);

  const tenant = config.tenant.url ?? null;
  return {
    changes,
    tenant,
    state: { found: state.serial > 0, serial: state.serial },
    ...guard(changes, state, config),
    awaiting,
    scheduled,
    seats: seatsOf(usage),
    released,
    claimed: imported.filter(isClaimed).sort(),
    unclaimed: imported.filter((userName) => !isClaimed(userName)).sort(),
    refreshed,
    rebindsFrom: tenant && state.tenant && state.tenant !== tenant ? state.tenant : undefined,
    warnings: problems,
  };
}

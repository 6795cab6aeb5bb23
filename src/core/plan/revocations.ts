// Removing access never waits for somebody else's mistake: the part of a plan that goes ahead when the whole cannot.
import type { Change } from "../model/change.ts";
import { type Plan, partOf } from "../model/plan.ts";
import { type Memory, mayBeActive, type State } from "../model/state.ts";
import { isAway } from "../model/user.ts";
import { demotion } from "./diff.ts";
import { wasScheduled } from "./guards.ts";
import { draftPlan, type PlanInput } from "./plan.ts";

export interface RevocationPlan {
  /** It gives no access. */
  plan: Plan;
  /** The leavers who keep their access until the branch is fixed. */
  leaversWithAccess: string[];
}

/** How far the branch can be trusted. */
export interface Validity {
  areFilesValid: boolean;
  isConfigValid: boolean;
  /** The people whose own file may not say what it seems to. */
  uncertain: ReadonlySet<string>;
}

function expiredAdmins({ desired, state, today, config }: PlanInput): Change[] {
  return [...desired.values()].flatMap(({ userName, previously = "", adminUntil, file }) => {
    if (!adminUntil || adminUntil >= today) return [];
    const accounts = desired.has(previously) ? [userName] : [userName, previously];
    return accounts.flatMap((account) => {
      const recorded = state.users.get(account);
      return (mayBeActive(recorded) && !config.ignore.includes(account) && demotion(account, recorded, file)) || [];
    });
  });
}

/** Dates that were merged meanwhile still count as seen. Nothing is forgotten because a file cannot be read. */
function partialMemory({ memory, serial }: State, draft: Plan, uncertain: ReadonlySet<string>): Memory | undefined {
  if (!memory || serial === 0) return undefined;
  const certain = (seen: Record<string, string> = {}) =>
    Object.fromEntries(Object.entries(seen).filter(([userName]) => !uncertain.has(userName)));
  const endDates = { ...memory.endDates, ...certain(draft.memory?.endDates) };
  const leaves = { ...memory.leaves, ...certain(draft.memory?.leaves) };
  return { ...memory, endDates, leaves: Object.keys(leaves).length > 0 ? leaves : undefined };
}

/** Someone whose file cannot be read only looks like a leaver, unless an apply saw a date that has come. */
function isRealLeaver({ userName, cause }: Change, { state, today, departed }: PlanInput, validity: Validity): boolean {
  if (cause !== "file-removed" || validity.areFilesValid) return true;
  const isDeleted = !validity.uncertain.has(userName) && (departed?.has(userName) ?? true);
  const [from = "", until = ""] = state.memory?.leaves?.[userName]?.split("/") ?? [];
  return isDeleted || (state.memory?.endDates[userName] ?? today) < today || isAway({ away: { from, until } }, today);
}

export function revocationPlan(input: PlanInput, validity: Validity): RevocationPlan {
  const { state, config } = input;
  const { areFilesValid, isConfigValid, uncertain } = validity;
  const draft = draftPlan(input);
  const leavers = [...draft.changes, ...draft.awaiting].filter(({ cause }) => cause && cause !== "moved");
  // Where only a cap is in the way, the guards have passed every leaver.
  const areAllCleared = areFilesValid && draft.blocks.length === 0;
  const mayRevoke = ({ userName }: Change) =>
    isConfigValid && !uncertain.has(userName) && !config.safety.protected.includes(userName);

  const deactivations = leavers.filter((change) => mayRevoke(change) && (areAllCleared || wasScheduled(change, state)));
  const deactivated = new Set(deactivations.map(({ userName }) => userName));
  const demotions = expiredAdmins(input).filter((change) => mayRevoke(change) && !deactivated.has(change.userName));
  const memory = areFilesValid ? draft.memory : partialMemory(state, draft, uncertain);
  const plan: Plan = {
    ...partOf(draft, [...deactivations.map(({ after: _, ...change }) => change), ...demotions]),
    blocks: [],
    warnings: [],
    released: [],
    claimed: draft.claimed.filter((userName) => deactivated.has(userName)),
    rebindsFrom: undefined,
    postponed: undefined,
    // With no state and nobody to deactivate, there is no reason to start one.
    memory: isConfigValid && (state.serial > 0 || deactivated.size > 0) ? memory : undefined,
  };
  const leaversWithAccess = leavers.filter(
    (change) => !deactivated.has(change.userName) && isRealLeaver(change, input, validity),
  );
  return { plan, leaversWithAccess: leaversWithAccess.map(({ userName }) => userName).sort() };
}

// Closing never waits for somebody else's mistake: the part of a plan that goes ahead when the whole cannot.
import type { Change } from "../model/change.ts";
import { type Plan, partOf } from "../model/plan.ts";
import { type Memory, mayBeActive, type State } from "../model/state.ts";
import { demotion } from "./diff.ts";
import { isReviewedEnd } from "./guards.ts";
import { draftPlan, type PlanInput } from "./plan.ts";

export interface RevocationPlan {
  /** It opens nothing. */
  plan: Plan;
  /** The leavers who keep their access until the branch is mended. */
  waiting: string[];
}

/** How far the branch can be trusted. */
export interface Trust {
  areFilesValid: boolean;
  isConfigSound: boolean;
  /** The people whose own file may not say what it seems to. */
  doubted: ReadonlySet<string>;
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

/** End dates that were merged meanwhile still count as seen. Nothing is forgotten for want of a file that reads. */
function partialMemory({ memory, serial }: State, draft: Plan, doubted: ReadonlySet<string>): Memory | undefined {
  if (!memory || serial === 0) return undefined;
  const seen = Object.entries(draft.memory?.endDates ?? {}).filter(([userName]) => !doubted.has(userName));
  return { ...memory, endDates: { ...memory.endDates, ...Object.fromEntries(seen) } };
}

export function revocationPlan(input: PlanInput, { areFilesValid, isConfigSound, doubted }: Trust): RevocationPlan {
  const { state, config, today } = input;
  const draft = draftPlan(input);
  const leavers = [...draft.changes, ...draft.awaiting].filter(({ cause }) => cause && cause !== "moved");
  // Where only a cap is in the way, the guards have passed every leaver.
  const areAllCleared = areFilesValid && draft.blocks.length === 0;
  const mayClose = ({ userName }: Change) =>
    isConfigSound && !doubted.has(userName) && !config.safety.protected.includes(userName);

  const closing = leavers.filter((change) => mayClose(change) && (areAllCleared || isReviewedEnd(change, state)));
  const closed = new Set(closing.map(({ userName }) => userName));
  const demotions = expiredAdmins(input).filter((change) => mayClose(change) && !closed.has(change.userName));
  // Someone whose file cannot be read only looks like a leaver, unless the end date that we saw has passed.
  const isDeleted = (userName: string) =>
    areFilesValid || (!doubted.has(userName) && (input.departed?.has(userName) ?? true));
  const isLeaver = ({ userName, cause }: Change) =>
    cause !== "file-removed" || isDeleted(userName) || (state.memory?.endDates[userName] ?? today) < today;

  const memory = areFilesValid ? draft.memory : partialMemory(state, draft, doubted);
  const plan: Plan = {
    ...partOf(draft, [...closing.map(({ after: _, ...change }) => change), ...demotions]),
    blocks: [],
    warnings: [],
    released: [],
    claimed: draft.claimed.filter((userName) => closed.has(userName)),
    rebindsFrom: undefined,
    postponed: undefined,
    // With no state and nothing to close, there is no call to start one.
    memory: isConfigSound && (state.serial > 0 || closed.size > 0) ? memory : undefined,
  };
  const waiting = leavers.filter((change) => !closed.has(change.userName) && isLeaver(change));
  return { plan, waiting: waiting.map(({ userName }) => userName).sort() };
}

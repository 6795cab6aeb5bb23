// What an apply of this plan will remember of the files and the config.

import { compareText } from "../../lib/text.ts";
import type { Change } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import { type Memory, mayBeActive, type State } from "../model/state.ts";
import type { DesiredUser, DesiredUsers, Leave } from "../model/user.ts";
import { spentMoves, successorsOf } from "./moves.ts";

type UserEntries = [userName: string, user: DesiredUser][];

const sortedRecord = (entries: [string, string][]) => Object.fromEntries(entries.sort(([a], [b]) => compareText(a, b)));

/** A date stays remembered for as long as its file has it. */
function endDates(accounts: UserEntries, state: State, today: string): Memory["endDates"] {
  const dates = accounts.flatMap(([userName, { endsOn }]): [string, string][] => {
    if (!endsOn) return [];
    const wasSeen = state.memory ? state.memory.endDates[userName] === endsOn : mayBeActive(state.users.get(userName));
    return endsOn >= today || wasSeen ? [[userName, endsOn]] : [];
  });
  return sortedRecord(dates);
}

/** Both dates count, or stretching an old leave over today would get past the removal limits. */
export function leaveKey({ from, until }: Leave): string {
  return `${from}/${until}`;
}

/** Undefined if there are none, so that a state without leaves stays as earlier versions can read it. */
function leaves(accounts: UserEntries, state: State, today: string): Memory["leaves"] {
  const seen = accounts.flatMap(([userName, { away }]): [string, string][] => {
    const isReviewed = away && (away.from > today || state.memory?.leaves?.[userName] === leaveKey(away));
    return isReviewed ? [[userName, leaveKey(away)]] : [];
  });
  return seen.length > 0 ? sortedRecord(seen) : undefined;
}

/** Missing state is no proof of a first run, and that stays so for each person until their account was met. */
function unmet(changes: Change[], state: State): string[] {
  const known = new Set(state.memory?.unmet);
  const isUnmet = ({ action, userName }: Change) => action === "create" && (state.serial === 0 || known.has(userName));
  return [...new Set(changes.filter(isUnmet).map(({ userName }) => userName))].sort();
}

/** `state` is as it was read, and `desired` holds managed people only. */
export function remember(
  { config, state, today }: { config: Config; state: State; today: string },
  desired: DesiredUsers,
  changes: Change[],
): Memory {
  // A person's dates hold for the old account of their move too.
  const accounts = [...desired, ...successorsOf(desired, state)];
  return {
    endDates: endDates(accounts, state, today),
    spentMoves: spentMoves(desired, state),
    ignored: config.ignore.filter((userName) => state.users.has(userName)),
    unmet: unmet(changes, state),
    leaves: leaves(accounts, state, today),
  };
}

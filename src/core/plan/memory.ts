// What an apply of this plan will remember of the files and the config.

import { compareText } from "../../lib/text.ts";
import type { Change } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import { type Memory, mayBeActive, type State } from "../model/state.ts";
import type { DesiredUsers } from "../model/user.ts";
import { spentMoves, successorsOf } from "./moves.ts";

/** A date stays remembered for as long as its file has it. It holds for the old account of a move too. */
function endDates(desired: DesiredUsers, state: State, today: string): Memory["endDates"] {
  const accounts = [...desired, ...successorsOf(desired, state)];
  const dates = accounts.flatMap(([userName, { endsOn }]): [string, string][] => {
    if (!endsOn) return [];
    const wasSeen = state.memory ? state.memory.endDates[userName] === endsOn : mayBeActive(state.users.get(userName));
    return endsOn >= today || wasSeen ? [[userName, endsOn]] : [];
  });
  return Object.fromEntries(dates.sort(([a], [b]) => compareText(a, b)));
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
  return {
    endDates: endDates(desired, state, today),
    spentMoves: spentMoves(desired, state),
    ignored: config.ignore.filter((userName) => state.users.has(userName)),
    unmet: unmet(changes, state),
  };
}

// What the result says about one change. All of this is pure.
import { type Change, changeTo, type Outcome } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import type { Attempt, Judgement, UserFacts } from "./attempt.ts";
import { preservationNotes } from "./decide/replacement.ts";
import { accountStatusOf, liveOf } from "./observe.ts";
import { confirmOverwritten } from "./overwritten.ts";

function reactivationNotes({ change, after }: Attempt, entry: HistoryEntry): string[] {
  if (!entry.wasDisabled) return [];
  const lostAdmin = changeTo(entry, "isAdmin")?.old === true && !change.desired.isAdmin;
  const kept = Object.entries(entry.kept ?? {}).map(([field, value]) => `${field} \`${[value].flat().join(", ")}\``);
  const now = after && accountStatusOf(after) === "disabled" ? "an earlier run activated it" : "is active again";
  return [
    `The account was disabled, and ${now}${lostAdmin ? ", without the admin rights that it had" : ""}.`,
    ...(kept.length > 0 ? [`It kept what its file does not declare: ${kept.join("; ")}.`] : []),
  ];
}

function takeBackNotes({ takesBack, action, cause }: Change): string[] {
  if (!takesBack) return [];
  const what = action === "deactivate" ? "switched this account on" : "made them an admin";
  const ways: Record<NonNullable<Change["cause"]>, string> = {
    "file-removed": "To let them back in, add a file for them",
    "marked-inactive": "To let them back in, remove `isActive: false` and any old `endsOn` from their file",
    ended: "To let them back in, change or remove `endsOn` in their file",
    away: "To let them back in early, change or remove `away` in their file",
    "cut-off": "To let them back in, first merge `isActive: false` for them. Then remove that line",
    moved: "They have a new address. To use this one again, add a file for it",
  };
  const way = cause ? ways[cause] : "To make them an admin, write `isAdmin: true` or a new `adminUntil` in their file";
  return [`Someone had ${what} in Totango, which the files do not allow. ${way}, and merge that.`];
}

/** `entry` is in history if the change is done, and else is still pending, if it is there at all. */
export function outcomeOf(attempt: Attempt, judgement: Judgement, entry: HistoryEntry | undefined, facts: UserFacts) {
  const { change, expected, reply, existing, after } = attempt;
  const { status, reason, notes = [] } = judgement;
  const outcome: Outcome = { change, status, reason, httpStatus: reply.httpStatus, notes: [...notes] };
  if (reply.kind !== "accepted" && status !== "done") return outcome;
  outcome.notes = [...expected.notes, ...preservationNotes(attempt, facts), ...notes];
  outcome.overwritten = confirmOverwritten(entry?.overwritten, liveOf(after));
  if (status !== "done" || !entry) return outcome;
  outcome.notes.unshift(...takeBackNotes(change), ...reactivationNotes(attempt, entry));
  return Object.assign(outcome, { adopted: existing === "another", wasDisabled: entry.wasDisabled, kept: entry.kept });
}

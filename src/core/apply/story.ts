// What history and the result say of an account that was there already. All of this is pure.

import { copyWith } from "../../lib/collections.ts";
import { changeTo, type FieldChange, type Outcome } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import { asList, type Fields, PROFILE_FIELDS, setField } from "../model/user.ts";
import { type Attempt, liveOf, standingOf, type Verdict } from "./attempt.ts";
import { listHas } from "./compare.ts";

/** The values that the account held, and that its file neither declares nor erases. */
function keptValues({ before, after, aim, change }: Attempt): Fields | undefined {
  const kept: Fields = {};
  for (const field of PROFILE_FIELDS) {
    const isSpokenFor = field in aim.values || field in change.desired || aim.erased.includes(field);
    if (!isSpokenFor) setField(kept, field, (liveOf(after) ?? before)?.fields[field] || undefined);
  }
  // An account that could not be seen first may bring teams back, which then look like ones that Totango added.
  const others = asList(liveOf(after)?.fields.teams).filter(
    (team) => !listHas("teams", asList(aim.values.teams), team),
  );
  if (!before && aim.values.teams && others.length > 0) kept.teams = others;
  return Object.keys(kept).length > 0 ? kept : undefined;
}

/** The pending history entry, with what the look showed. It still names the same write, so that a later plan knows it. */
export function withFindings(entry: HistoryEntry, attempt: Attempt): HistoryEntry {
  const { aim, met, before, found } = attempt;
  if (!met && aim.access !== "reopened") return entry;
  const wasDisabled = entry.wasDisabled ?? (aim.access === "reopened" && found === "disabled");
  const losesAdmin = before?.fields.isAdmin === true && aim.values.isAdmin === false;
  const demotion: FieldChange = {
    ...(changeTo(entry, "isAdmin") ?? { field: "isAdmin", new: false, byDefault: true }),
    old: true,
  };
  return {
    ...entry,
    fields: losesAdmin ? [...entry.fields.filter(({ field }) => field !== "isAdmin"), demotion] : entry.fields,
    adopted: entry.adopted ?? (met === "another" || undefined),
    wasDisabled: wasDisabled || undefined,
    kept: entry.kept ?? (wasDisabled ? keptValues(attempt) : undefined),
  };
}

/** The entry for a change that is done. An adopted account was sent no default, and may have been left disabled. */
export function finished(entry: HistoryEntry, attempt: Attempt, time: string): HistoryEntry {
  const { after } = attempt;
  if (!entry.adopted && !entry.wasDisabled) return copyWith(entry, { time });
  const staysShut = !entry.wasDisabled && after !== undefined && standingOf(after) === "disabled";
  const fields = entry.fields.flatMap(({ byDefault, ...field }) => {
    const wasSent = field.field === "isActive" ? !staysShut : !byDefault || field.old === true;
    return wasSent ? field : [];
  });
  return { ...entry, time, fields, kept: entry.wasDisabled && liveOf(after) ? keptValues(attempt) : entry.kept };
}

function reopeningNotes({ change, after }: Attempt, told: HistoryEntry): string[] {
  if (!told.wasDisabled) return [];
  const lostAdmin = changeTo(told, "isAdmin")?.old === true && !change.desired.isAdmin;
  const kept = Object.entries(told.kept ?? {}).map(([field, value]) => `${field} \`${[value].flat().join(", ")}\``);
  const now = after && standingOf(after) === "disabled" ? "an earlier run reopened it" : "is active again";
  return [
    `The account was disabled, and ${now}${lostAdmin ? ", without the admin rights that it had" : ""}.`,
    ...(kept.length > 0 ? [`It kept what its file does not declare: ${kept.join("; ")}.`] : []),
  ];
}

/** `told` is the history entry, for a change that is done. */
export function outcomeOf(attempt: Attempt, { status, reason, notes = [] }: Verdict, told?: HistoryEntry): Outcome {
  const { change, aim, reply, met } = attempt;
  const landed = reply.kind === "accepted" || status === "done";
  const all = [...(told ? reopeningNotes(attempt, told) : []), ...(landed ? aim.notes : []), ...notes];
  const outcome: Outcome = { change, status, reason, notes: all };
  if (told) Object.assign(outcome, { adopted: met === "another", wasDisabled: told.wasDisabled, kept: told.kept });
  return outcome;
}

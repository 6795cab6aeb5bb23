// What history and the result say of an account that was there already. All of this is pure.
import { changeTo, type FieldChange, type Outcome } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import { type Fields, PROFILE_FIELDS, setField } from "../model/user.ts";
import type { Attempt, Verdict } from "./attempt.ts";

/** The values that the account held, and that its file neither declares nor erases. */
function keptValues({ before, aim, change }: Attempt): Fields | undefined {
  const kept: Fields = {};
  for (const field of PROFILE_FIELDS) {
    const isSpokenFor = field in aim.values || field in change.desired || aim.erased.includes(field);
    if (!isSpokenFor) setField(kept, field, before?.fields[field] || undefined);
  }
  return Object.keys(kept).length > 0 ? kept : undefined;
}

/** The pending history entry, corrected by what the look showed and the write did. */
export function withFindings(entry: HistoryEntry, attempt: Attempt): HistoryEntry {
  const { aim, met, before, found } = attempt;
  if (!met && aim.access !== "reopened") return entry;
  const wasDisabled = entry.wasDisabled ?? (aim.access === "reopened" && found === "disabled");
  const staysShut = met === "another" && aim.access === "left" && found !== "active" && !wasDisabled;
  const losesAdmin = before?.fields.isAdmin === true && aim.values.isAdmin === false;
  const isUntrue = ({ field, byDefault }: FieldChange) =>
    (field === "isAdmin" && (losesAdmin || (byDefault && met === "another" && !("isAdmin" in aim.values)))) ||
    (field === "isActive" && staysShut);
  const demotion: FieldChange[] = losesAdmin ? [{ field: "isAdmin", old: true, new: false }] : [];
  return {
    ...entry,
    fields: [...entry.fields.filter((field) => !isUntrue(field)), ...demotion],
    adopted: entry.adopted ?? (met === "another" || undefined),
    wasDisabled: wasDisabled || undefined,
    kept: entry.kept ?? (wasDisabled ? keptValues(attempt) : undefined),
  };
}

function reopeningNotes({ change }: Attempt, told: HistoryEntry): string[] {
  if (!told.wasDisabled) return [];
  const lostAdmin = changeTo(told, "isAdmin")?.old === true && !change.desired.isAdmin;
  const kept = Object.entries(told.kept ?? {}).map(([field, value]) => `${field} \`${[value].flat().join(", ")}\``);
  return [
    `The account was disabled, and is active again${lostAdmin ? ", without the admin rights that it had" : ""}.`,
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

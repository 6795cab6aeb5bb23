// What history and the result say about an account that was adopted or reactivated. All of this is pure.
import { copyWith } from "../../lib/collections.ts";
import { changeTo, type FieldChange, type Outcome } from "../model/change.ts";
import type { HistoryEntry } from "../model/history.ts";
import { asList, type Fields, PROFILE_FIELDS, setField } from "../model/user.ts";
import type { Attempt, Judgement } from "./attempt.ts";
import { liveOf, statusOf } from "./observe.ts";
import { listHas } from "./verify/compare.ts";

/** The values that the account held, and that its file neither declares nor erases. */
function keptValues({ before, after, expected, change }: Attempt): Fields | undefined {
  const { values, erased } = expected;
  const kept: Fields = {};
  for (const field of PROFILE_FIELDS) {
    const isManaged = field in values || field in change.desired || erased.includes(field);
    if (!isManaged) setField(kept, field, (liveOf(after) ?? before)?.fields[field] || undefined);
  }
  // An account that could not be read first may bring teams back, which then look like ones that Totango added.
  const others = asList(liveOf(after)?.fields.teams).filter((team) => !listHas("teams", asList(values.teams), team));
  if (!before && values.teams && others.length > 0) kept.teams = others;
  return Object.keys(kept).length > 0 ? kept : undefined;
}

/** The pending history entry, with what was observed. It still names the same write, so that a later plan knows it. */
export function withExistingAccount(entry: HistoryEntry, attempt: Attempt): HistoryEntry {
  const { expected, existing, before, statusBefore } = attempt;
  if (!existing && expected.access !== "reactivated") return entry;
  const wasDisabled = entry.wasDisabled ?? (expected.access === "reactivated" && statusBefore === "disabled");
  const losesAdmin = before?.fields.isAdmin === true && expected.values.isAdmin === false;
  const planned: FieldChange = changeTo(entry, "isAdmin") ?? { field: "isAdmin", new: false, byDefault: true };
  const otherFields = entry.fields.filter(({ field }) => field !== "isAdmin");
  return {
    ...entry,
    fields: losesAdmin ? [...otherFields, { ...planned, old: true }] : entry.fields,
    adopted: entry.adopted ?? (existing === "another" || undefined),
    wasDisabled: wasDisabled || undefined,
    kept: entry.kept ?? (wasDisabled ? keptValues(attempt) : undefined),
  };
}

/** For a change that is done. An adopted account was sent no default, and may have been left disabled. */
export function finalHistoryEntry(entry: HistoryEntry, attempt: Attempt, time: string): HistoryEntry {
  const { after } = attempt;
  if (!entry.adopted && !entry.wasDisabled) return copyWith(entry, { time });
  const staysDisabled = !entry.wasDisabled && after !== undefined && statusOf(after) === "disabled";
  const fields = entry.fields.flatMap(({ byDefault, ...field }) => {
    const wasSent = field.field === "isActive" ? !staysDisabled : !byDefault || field.old === true;
    return wasSent ? field : [];
  });
  return { ...entry, time, fields, kept: entry.wasDisabled && liveOf(after) ? keptValues(attempt) : entry.kept };
}

function reactivationNotes({ change, after }: Attempt, entry: HistoryEntry | undefined): string[] {
  if (!entry?.wasDisabled) return [];
  const lostAdmin = changeTo(entry, "isAdmin")?.old === true && !change.desired.isAdmin;
  const kept = Object.entries(entry.kept ?? {}).map(([field, value]) => `${field} \`${[value].flat().join(", ")}\``);
  const now = after && statusOf(after) === "disabled" ? "an earlier run reopened it" : "is active again";
  return [
    `The account was disabled, and ${now}${lostAdmin ? ", without the admin rights that it had" : ""}.`,
    ...(kept.length > 0 ? [`It kept what its file does not declare: ${kept.join("; ")}.`] : []),
  ];
}

/** There is a history `entry` if the change is done. */
export function outcomeOf(attempt: Attempt, { status, reason, notes = [] }: Judgement, entry?: HistoryEntry): Outcome {
  const { change, expected, reply, existing } = attempt;
  const tookEffect = reply.kind === "accepted" || status === "done";
  const allNotes = [...reactivationNotes(attempt, entry), ...(tookEffect ? expected.notes : []), ...notes];
  const found = entry && { adopted: existing === "another", wasDisabled: entry.wasDisabled, kept: entry.kept };
  return { change, status, reason, notes: allNotes, ...found };
}

import type { FieldChange } from "../../../core/model/change.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { labelOf } from "../../../core/model/keys.ts";
import { asList } from "../../../core/model/user.ts";
import { plain } from "../../../core/output/escape.ts";
import { literal, prose, row, tableHead, value } from "../../../core/output/markdown.ts";
import { page, RANK } from "../../../core/output/page.ts";
import { valueChange } from "../../../core/output/plan/text.ts";
import { describeOverwritten } from "../../../core/output/results.ts";
import { fitTable, wrap } from "../../../core/output/table.ts";
import { type Paint, paragraphs, quoted } from "../../../core/output/text.ts";
import { count, listOf } from "../../../lib/text.ts";
import { type Columns, csv } from "../csv.ts";
import type { AccessEvent } from "../report/types.ts";

export function utcTime(time: string): string {
  return time.replace(/T(\d\d:\d\d:\d\d).*Z$/, " $1 UTC");
}

export function notesOn(entry: HistoryEntry): string[] {
  const { cause, endsOn, adopted, wasDisabled, kept = {}, unconfirmed, movedFrom, movedTo } = entry;
  const keptValues = Object.entries(kept).map(([field, held]) => `${field} ${quoted(held)}`);
  return [
    entry.takesBack && "took back what was given by hand",
    entry.noWrite && "nothing had to be sent to Totango",
    adopted && "adopted",
    wasDisabled && "was disabled",
    keptValues.length > 0 && `kept ${listOf(keptValues)}`,
    cause === "ended" && (endsOn ? `by end date ${endsOn}` : "by end date"),
    cause === "cut-off" && "cut off",
    cause === "away" && "leave of absence",
    movedFrom && `moved from ${movedFrom}`,
    movedTo && `moved to ${movedTo}`,
    unconfirmed && "started, never confirmed",
  ].filter((note) => typeof note === "string");
}

/** With, for a leaver, a note such as "2.5 hours after the merge". */
export function notesAndDelay(event: AccessEvent): string[] {
  const { removal } = event;
  return notesOn(event).concat(removal ? `${count(removal.hours, "hour")} after the ${removal.from}` : []);
}

/** The licences and teams that an entry gives or changes: they are why the seats rise and fall. */
export function seatChanges({ fields }: HistoryEntry, licenseName: (license: string) => string = String): string[] {
  return fields.flatMap(({ field, old, new: next }) => {
    if (field !== "license" && field !== "teams") return [];
    const shown = (value: FieldChange["new"]) =>
      asList(value)
        .map(field === "teams" ? String : licenseName)
        .join(", ") || "none";
    return `${labelOf(field)}: ${old === undefined ? "" : `${shown(old)} → `}${shown(next)}`;
  });
}

/** The report leaves these out, since it goes to every manager. */
function detailNotes({ reason, overwritten }: HistoryEntry): string[] {
  const undone = overwritten?.length && `undid a change made by hand: ${describeOverwritten(overwritten)}`;
  return [reason && `reason: ${reason}`, undone].filter((note) => typeof note === "string");
}

function action(event: AccessEvent): string {
  const notes = notesAndDelay(event).concat(detailNotes(event));
  return notes.length > 0 ? `${event.action} (${notes.join("; ")})` : event.action;
}

/** An empty list means that GitHub was asked, and a missing one that it was not. */
function approvers({ approvedBy }: Pick<HistoryEntry, "approvedBy">): string | undefined {
  return approvedBy && (listOf(approvedBy) || "nobody");
}

export function attribution(entry: HistoryEntry): string {
  const { pullRequest, otherPullRequests, author, requestedBy, mergedBy, mergedAt, commit, actor } = entry;
  const merge = [mergedBy && `by ${mergedBy}`, mergedAt && `on ${utcTime(mergedAt)}`].filter(Boolean).join(" ");
  return [
    pullRequest && `pull request #${pullRequest}${author ? ` by ${author}` : ""}`,
    otherPullRequests && `with #${otherPullRequests.join(" and #")}`,
    requestedBy && `requested by ${requestedBy}`,
    approvers(entry) && `approved by ${approvers(entry)}`,
    entry.skippedApproval && `approval skipped: ${entry.skippedApproval}`,
    merge && `merged ${merge}`,
    commit && `commit ${commit.slice(0, 7)}`,
    actor && `run by ${actor}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** An entry in one line, without its values. */
export function eventSummary(entry: HistoryEntry): string {
  const changed = entry.action === "patch" || entry.action === "replace" ? entry.fields : [];
  const what = [entry.action, listOf(changed.map(({ field }) => field))].filter(Boolean).join(" ");
  return `${utcTime(entry.time)}: ${[what, ...notesOn(entry), ...detailNotes(entry), attribution(entry)].filter(Boolean).join(", ")}`;
}

const INDENT = "    ";

function eventLines(event: AccessEvent, width: number, paint: Paint): string[] {
  const title = `${plain(utcTime(event.time))}  ${paint("bold", plain(event.userName))}  ${plain(action(event))}`;
  const source = wrap(plain(attribution(event)), width - INDENT.length).filter(Boolean);
  const values = event.fields.map((field) => [`${plain(field.field)}:`, valueChange(field, paint)]);
  const table = fitTable(values, width - INDENT.length, { hasHeadings: false });
  return [
    ...wrap(title, width),
    ...[...source.map((line) => paint("dim", line)), ...table].map((line) => INDENT + line),
  ];
}

export function historyText(events: AccessEvent[], width: number, paint: Paint): string {
  return paragraphs(events.map((event) => eventLines(event, width, paint)));
}

export function historyMarkdown(events: AccessEvent[]): string {
  const lines = events.map((event) => {
    const fields = event.fields.map((field) => `${prose(field.field)}: ${value(field.old)} → ${value(field.new)}`);
    return row([
      literal(utcTime(event.time)),
      literal(event.userName),
      prose(action(event)),
      fields.join("<br>"),
      prose(attribution(event)),
    ]);
  });
  return page([{ open: tableHead("Time", "Person", "Action", "Values", "By"), lines, rank: RANK.people }]);
}

function oldAndNew({ field, old, new: next }: FieldChange): string {
  return `${field}: ${old === undefined ? "" : `${quoted(old)} -> `}${quoted(next)}`;
}

const CSV_COLUMNS: Columns<AccessEvent> = {
  Time: ({ time }) => time,
  Email: ({ userName }) => userName,
  Action: ({ action }) => action,
  Event: ({ kinds }) => kinds.join("; "),
  Notes: (event) => notesOn(event).join("; "),
  Values: ({ fields }) => fields.map(oldAndNew).join("; "),
  "Pull request": ({ pullRequest }) => pullRequest,
  "Other pull requests": ({ otherPullRequests }) => otherPullRequests?.join("; "),
  Author: ({ author }) => author,
  "Requested by": ({ requestedBy }) => requestedBy,
  // In brackets, which no login has. An empty cell means that it is not known.
  "Approved by": ({ approvedBy }) => approvedBy && (approvedBy.join("; ") || "(nobody)"),
  "Merged by": ({ mergedBy }) => mergedBy,
  "Merged at": ({ mergedAt }) => mergedAt,
  Commit: ({ commit }) => commit,
  "Run by": ({ actor }) => actor,
  "End date": ({ endsOn }) => endsOn,
  "Hours to removal": ({ removal }) => removal?.hours,
  Overwritten: ({ overwritten }) => overwritten && describeOverwritten(overwritten),
  Reason: ({ reason }) => reason,
  "Approval skipped": ({ skippedApproval }) => skippedApproval,
};

export const historyCsv = (events: AccessEvent[]) => csv(CSV_COLUMNS, events);

import type { HistoryEntry } from "../model/history.ts";
import { plain } from "./escape.ts";
import { literal, prose, row, tableHead, value } from "./markdown.ts";
import { page, RANK } from "./page.ts";
import { valueChange } from "./plan-text.ts";
import { columns, type Paint, paragraphs } from "./text.ts";

function moment(time: string): string {
  return time.replace(/T(\d\d:\d\d:\d\d).*Z$/, " $1 UTC");
}

function action({ action, cause, adopted, unconfirmed, movedFrom, movedTo }: HistoryEntry): string {
  const notes = [
    adopted && "adopted",
    cause === "ended" && "by end date",
    movedFrom && `moved from ${movedFrom}`,
    movedTo && `moved to ${movedTo}`,
    unconfirmed && "started, never confirmed",
  ].filter(Boolean);
  return notes.length > 0 ? `${action} (${notes.join("; ")})` : action;
}

function attribution({ pullRequest, otherPullRequests, author, commit, actor }: HistoryEntry): string {
  return [
    pullRequest && `pull request #${pullRequest}${author ? ` by ${author}` : ""}`,
    otherPullRequests && `with #${otherPullRequests.join(" and #")}`,
    commit && `commit ${commit.slice(0, 7)}`,
    actor && `run by ${actor}`,
  ]
    .filter(Boolean)
    .join(", ");
}

export function historyText(entries: HistoryEntry[], paint: Paint): string {
  return paragraphs(
    entries.map((entry) => {
      const fields = columns(entry.fields.map((field) => [`${plain(field.field)}:`, valueChange(field, paint)]));
      const source = attribution(entry) ? [paint("dim", plain(attribution(entry)))] : [];
      return [
        `${plain(moment(entry.time))}  ${paint("bold", plain(entry.userName))}  ${plain(action(entry))}`,
        ...[...source, ...fields].map((line) => `    ${line}`),
      ];
    }),
  );
}

export function historyMarkdown(entries: HistoryEntry[]): string {
  const lines = entries.map((entry) => {
    const fields = entry.fields.map((field) => `${prose(field.field)}: ${value(field.old)} → ${value(field.new)}`);
    return row([
      literal(moment(entry.time)),
      literal(entry.userName),
      prose(action(entry)),
      fields.join("<br>"),
      prose(attribution(entry)),
    ]);
  });
  return page([{ open: tableHead("Time", "Person", "Action", "Values", "By"), lines, rank: RANK.people }]);
}

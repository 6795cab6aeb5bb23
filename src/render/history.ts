import type { HistoryEntry } from "../model/history.ts";
import { plain } from "./escape.ts";
import { literal, prose, row, tableHead, value } from "./markdown.ts";
import { page } from "./page.ts";
import { valueChange } from "./plan-text.ts";
import { columns, type Paint, paragraphs } from "./text.ts";

function moment(time: string): string {
  return time.replace(/T(\d\d:\d\d:\d\d).*Z$/, " $1 UTC");
}

function action({ action, adopted, unconfirmed, movedFrom, movedTo }: HistoryEntry): string {
  const notes = [
    adopted && "adopted",
    movedFrom && `moved from ${movedFrom}`,
    movedTo && `moved to ${movedTo}`,
    unconfirmed && "started, never confirmed",
  ].filter(Boolean);
  return notes.length > 0 ? `${action} (${notes.join("; ")})` : action;
}

function origin({ pullRequest, earlierPullRequests, author, commit, actor }: HistoryEntry): string {
  return [
    pullRequest && `pull request #${pullRequest}${author ? ` by ${author}` : ""}`,
    earlierPullRequests && `after #${earlierPullRequests.join(" and #")}`,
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
      const source = origin(entry) ? [paint("dim", plain(origin(entry)))] : [];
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
      prose(origin(entry)),
    ]);
  });
  return page([{ open: tableHead("Time", "Person", "Action", "Values", "Origin"), lines, rank: 1 }]);
}

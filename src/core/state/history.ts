// History is one JSON object to a line, only ever appended to.

import { clock } from "../../lib/clock.ts";
import { isRecord, tryJson } from "../../lib/text.ts";
import type { HistoryEntry } from "../model/history.ts";
import { pendingOf, type RecordedUser, type State } from "../model/state.ts";
import { FIELDS } from "../model/user.ts";

export function historyFileOf(stateFile: string): string {
  return `${stateFile.replace(/\.json$/, "")}.history.jsonl`;
}

export const timestamp = () => new Date(clock.date()).toISOString();

/** What every entry of one run starts with. */
export function newRun(): Pick<HistoryEntry, "time" | "run"> {
  return { time: timestamp(), run: clock.uuid().slice(0, 13) };
}

const keyOf = ({ run, userName }: HistoryEntry) => `${run} ${userName}`;

export function importHistory(entries: Record<string, RecordedUser>, actor: string | undefined): HistoryEntry[] {
  const { time, run } = newRun();
  return Object.entries(entries).map(([userName, entry]) => {
    const fields = FIELDS.flatMap((field) => (entry[field] === undefined ? [] : { field, new: entry[field] }));
    return { time, userName, action: "import", fields, actor, run };
  });
}

/** The history, and after it what a run began and none has finished. */
export function withUnfinished(history: HistoryEntry[], { users }: State): HistoryEntry[] {
  const keys = new Set(history.map(keyOf));
  const begun = [...users.values()]
    .flatMap((entry) => pendingOf(entry) ?? [])
    .filter((entry) => !keys.has(keyOf(entry)));
  return [...history, ...begun.map((entry): HistoryEntry => ({ ...entry, unconfirmed: true }))];
}

export function formatHistory(entries: HistoryEntry[]): string {
  return entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");
}

function parseLine(line: string): HistoryEntry | undefined {
  const entry = tryJson(line);
  const isWhole =
    isRecord(entry) &&
    ["run", "time", "userName", "action"].every((key) => typeof entry[key] === "string") &&
    Array.isArray(entry.fields) &&
    entry.fields.every(isRecord);
  return isWhole ? (entry as unknown as HistoryEntry) : undefined;
}

/** Oldest first. A crash can leave a torn line, or an entry that the next run wrote again; each counts once. */
export function parseHistory(text: string): { entries: HistoryEntry[]; damagedLines: number[] } {
  const entries = new Map<string, HistoryEntry>();
  const damagedLines: number[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    if (!line.trim()) continue;
    const entry = parseLine(line.trim());
    if (!entry) damagedLines.push(index + 1);
    else if (!entries.has(keyOf(entry)) || entries.get(keyOf(entry))?.unconfirmed) entries.set(keyOf(entry), entry);
  }
  return { entries: [...entries.values()], damagedLines };
}

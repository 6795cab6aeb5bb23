// History is one JSON object to a line, only ever appended to.
import type { HistoryEntry } from "../model/history.ts";
import { isRecord, tryJson } from "../model/text.ts";

export function historyFileOf(stateFile: string): string {
  return `${stateFile.replace(/\.json$/, "")}.history.jsonl`;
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
    const key = `${entry?.run} ${entry?.userName}`;
    if (!entry) damagedLines.push(index + 1);
    else if (!entries.has(key) || entries.get(key)?.unconfirmed) entries.set(key, entry);
  }
  return { entries: [...entries.values()], damagedLines };
}

// Reading format 1, in which an entry's progress was spread over seven keys.

import { isRecord } from "../../lib/text.ts";
import type { HistoryEntry } from "../model/history.ts";
import type { Progress } from "../model/state.ts";
import type { FieldName } from "../model/user.ts";

interface Format1Entry {
  isActive?: boolean;
  unsure?: FieldName[];
  tried?: Partial<Record<FieldName, string[]>>;
  mayNotExist?: true;
  pending?: HistoryEntry;
  accepted?: "as planned" | "adopted";
  approved?: true;
  unclaimed?: true;
}

function progressOf({ unsure, tried, mayNotExist, pending, accepted, unclaimed }: Format1Entry): Progress | undefined {
  // Format 1 did not keep what a write that was given up had set `isActive` to. The safe guess is that it activated.
  const valuesIn = (field: FieldName) => (field === "isActive" && !pending ? [true] : (tried?.[field] ?? []));
  const fields = unsure === undefined ? undefined : [unsure].flat().map((field) => [field, valuesIn(field)]);
  const unknowns = { unsure: fields && Object.fromEntries(fields), mayNotExist };
  if (pending && accepted)
    return { stage: "accepted", ...unknowns, existed: accepted === "adopted" || undefined, change: pending };
  if (pending) return { stage: "intended", ...unknowns, change: pending };
  if (unclaimed) return { stage: "imported", ...unknowns };
  return fields || mayNotExist ? { stage: "uncertain", ...unknowns } : undefined;
}

/** The same document in format 2. Whatever is damaged passes through, for the schema to report. */
export function fromFormat1(data: Record<string, unknown>): Record<string, unknown> {
  const { users } = data;
  const approved: string[] = [];
  if (isRecord(users)) {
    for (const userName in users) {
      if (!isRecord(users[userName])) continue;
      const entry: Format1Entry = users[userName];
      if (entry.approved) approved.push(userName);
      const progress = progressOf(entry);
      if (!progress && !entry.approved) continue;
      const { unsure, tried, mayNotExist, pending, accepted, approved: _, unclaimed, ...rest } = entry;
      users[userName] = { ...rest, progress };
    }
  }
  return { ...data, formatVersion: 2, approved };
}

// Reading format 2, which recorded what was sent, but not what was allowed. Rights that are in force become grants.
// One that is still to come, or is held, has no record: the first run with git finds it in the default branch's history.
import { isRecord } from "../../lib/text.ts";
import { changeTo } from "../model/change.ts";
import type { Days, Ending, Grant } from "../model/grant.ts";
import { isImportedOnly, pendingOf, type RecordedUser } from "../model/state.ts";
import { dayAfter, dayBefore } from "../model/user.ts";

/** What applies had seen in the files. Format 1 had none. */
interface Memory {
  /** Last days, and leaves as "from/until", that an apply saw while they were ahead. They had passed the limits. */
  endDates?: Record<string, string>;
  leaves?: Record<string, string>;
  /** Each `previously` whose old address has a new owner, as the old address, a space and the new one. */
  spentMoves?: string[];
  ignored?: string[];
  unmet?: string[];
}

interface Format2 {
  /** People whose deactivation passed the limits by `safety.approve`, and is not finished. */
  approved?: string[];
  /** Only the config says that now. */
  hasReads?: boolean;
  memory?: Memory;
  users: Record<string, RecordedUser>;
}

function daysOf(userName: string, memory: Memory = {}): Days {
  const until = memory.endDates?.[userName];
  const [from, last] = memory.leaves?.[userName]?.split("/") ?? [];
  if (!from || !last || (until && until < from)) return [{ until }];
  const beforeLeave = { until: dayBefore(from), away: { from, until: last } };
  return until && until <= last ? [beforeLeave] : [beforeLeave, { from: dayAfter(last), until }];
}

/** A deactivation that was begun had passed the limits. So had the leave of someone who is away. */
function endingOf(entry: RecordedUser): Ending | undefined {
  const { action, cause, endsOn, away } = pendingOf(entry) ?? {};
  if (action === "deactivate" && cause && cause !== "moved") return { cause, endsOn, away };
  return entry.beforeLeave && { cause: "away" };
}

function rightsOf(userName: string, entry: RecordedUser, { memory, approved }: Format2): Grant {
  // A write that was begun had the approval that it needed.
  const has = (field: "isActive" | "isAdmin") =>
    entry[field] || changeTo(pendingOf(entry) ?? { fields: [] }, field)?.new;
  const ended = endingOf(entry);
  if (ended || !has("isActive")) return { access: { days: [], ended } };
  const days = daysOf(userName, memory);
  // Format 1 did not keep last days, so there every one counts as seen.
  const passedLimits = approved?.includes(userName) ? "any" : memory ? undefined : "last-day";
  return { access: { days }, admin: has("isAdmin") ? { days } : undefined, passedLimits };
}

function grantsOf(stored: Format2): Record<string, Grant> {
  const { ignored = [], spentMoves = [] } = stored.memory ?? {};
  const grants = new Map<string, Grant>();
  for (const [userName, entry] of Object.entries(stored.users))
    if (!isImportedOnly(entry)) grants.set(userName, rightsOf(userName, entry, stored));
  for (const userName of ignored) Object.assign(grants.get(userName) ?? {}, { isIgnored: true });
  for (const [old = "", formerOwner] of spentMoves.map((move) => move.split(" ")))
    grants.set(old, { access: { days: [] }, ...grants.get(old), formerOwner });
  return Object.fromEntries(grants);
}

/** The same document in format 3. One that is damaged gets no grants, so that the schema refuses it. */
export function fromFormat2(data: Record<string, unknown>): Record<string, unknown> {
  const { approved: _, hasReads: __, memory, ...rest } = data as unknown as Format2;
  const head = { ...rest, formatVersion: 3, hasUnjudgedPast: true, requireApproval: false };
  const lists = { predatesState: memory?.unmet ?? [], uncheckedMerges: [], judgedPullRequests: [], merges: {} };
  try {
    for (const { progress } of Object.values(rest.users))
      if (isRecord(progress) && String(progress.stage) === "doubted") Object.assign(progress, { stage: "uncertain" });
    return { ...head, ...lists, grants: grantsOf(data as unknown as Format2) };
  } catch {
    return { ...head, ...lists };
  }
}

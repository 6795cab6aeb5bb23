// History in an auditor's terms.
import { changeTo } from "../../../core/model/change.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import type { AccessEvent, EventKind, Period } from "../report/types.ts";
import { type Calendar, calendarOf, HOUR, within } from "./period.ts";

function kindsOf(entry: HistoryEntry, wasAdmin: boolean): EventKind[] {
  if (entry.action === "import") return [];
  if (entry.action === "deactivate") return [entry.movedTo ? "move" : "leaver"];
  const isActivated = entry.action === "create" || changeTo(entry, "isActive")?.new === true;
  const admin = changeTo(entry, "isAdmin");
  const kinds: EventKind[] = isActivated ? [entry.movedFrom ? "move" : "joiner"] : [];
  // A returning admin regains the rights, although the flag does not change.
  if (admin ? admin.new === true : isActivated && wasAdmin) kinds.push("admin grant");
  if (admin?.new === false && admin.old === true) kinds.push("admin removal");
  return kinds;
}

/** An end date counts from the end of that day even if it was merged later, since access outlived it. */
function removalOf(entry: HistoryEntry, calendar: Calendar): AccessEvent["removal"] {
  const from = entry.cause === "ended" ? "end date" : "merge";
  const start = from === "end date" ? calendar.endOf(entry.endsOn ?? "") : Date.parse(entry.mergedAt ?? "");
  const hours = (Date.parse(entry.time) - start) / HOUR;
  return hours >= 0 && !entry.unconfirmed ? { from, hours: Math.round(hours * 100) / 100 } : undefined;
}

/** For each person, the grant of admin rights that nothing has ended since. */
export function currentAdminGrants(events: AccessEvent[]): Map<string, AccessEvent> {
  const grants = new Map<string, AccessEvent>();
  for (const event of events) {
    if (event.unconfirmed) continue;
    if (event.kinds.includes("admin grant")) grants.set(event.userName, event);
    else if (event.kinds.includes("admin removal") || event.action === "deactivate") grants.delete(event.userName);
  }
  return grants;
}

/** Every entry of the period. It takes the whole history, oldest first, since what an entry means depends on earlier ones. */
export function eventsIn(history: HistoryEntry[], period: Period, timezone: string): AccessEvent[] {
  const calendar = calendarOf(timezone);
  const admins = new Set<string>();
  const events = history.map((entry): AccessEvent => {
    const kinds = kindsOf(entry, admins.has(entry.userName));
    const admin = changeTo(entry, "isAdmin");
    if (admin?.new === true) admins.add(entry.userName);
    else if (admin) admins.delete(entry.userName);
    return { ...entry, kinds, removal: kinds.includes("leaver") ? removalOf(entry, calendar) : undefined };
  });
  return within(events, period, calendar);
}

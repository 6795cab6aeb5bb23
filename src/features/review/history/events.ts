// History in an auditor's terms.
import { activates, changeTo } from "../../../core/model/change.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import type { AccessEvent, EventKind, Period } from "../report/types.ts";
import { type Calendar, calendarOf, HOUR, localTimes, within } from "./period.ts";

/** What the entries before one say about its person. */
interface Background {
  wasAdmin: boolean;
  wasAway: boolean;
}

function accessKind(entry: HistoryEntry, { wasAway }: Background): EventKind | undefined {
  if (entry.action === "deactivate") {
    if (entry.cause === "away") return "leave";
    return entry.movedTo ? "move" : "leaver";
  }
  if (entry.action !== "create" && !activates(entry)) return undefined;
  if (entry.movedFrom) return "move";
  return wasAway ? "return" : "joiner";
}

function kindsOf(entry: HistoryEntry, background: Background): EventKind[] {
  if (entry.action === "import") return [];
  if (entry.takesBack) return ["take-back"];
  if (entry.noWrite && entry.action === "patch") return ["approval skipped"];
  const access = accessKind(entry, background);
  const kinds = access ? [access] : [];
  if (entry.action === "deactivate") return kinds;
  if (access === "move" && background.wasAway) kinds.push("return");
  const admin = changeTo(entry, "isAdmin");
  // A rehired admin regains the rights, although the flag does not change.
  const regainsAdmin = background.wasAdmin && access !== undefined && access !== "return";
  if (admin ? admin.new === true : regainsAdmin) kinds.push("admin grant");
  if (admin?.new === false && admin.old === true) kinds.push("admin removal");
  if (!access && changeTo(entry, "license")) kinds.push("licence change");
  if (!access && changeTo(entry, "teams")) kinds.push("team change");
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
    if (event.unconfirmed || event.takesBack) continue;
    if (event.kinds.includes("admin grant")) grants.set(event.userName, event);
    else if (event.kinds.includes("admin removal") || (event.action === "deactivate" && event.cause !== "away"))
      grants.delete(event.userName);
  }
  return grants;
}

interface AccessDates {
  /** The day on which they last got access. An account that was imported or adopted had it on that day `or earlier`. */
  since?: string;
  /** The day on which the account was last switched on again, after a leave or for a rehire. */
  reopenedOn?: string;
}

/** A change of address keeps the dates of the old account. */
export function accessDates(history: HistoryEntry[], timezone: string): Map<string, AccessDates> {
  const localTime = localTimes(timezone);
  const dates = new Map<string, AccessDates>();
  for (const event of eventsIn(history, {}, "UTC")) {
    const { userName, time, movedFrom = "", kinds } = event;
    const existed = event.action === "import" || (event.adopted && !event.wasDisabled);
    if (event.unconfirmed || !(existed || activates(event))) continue;
    const day = localTime(time).slice(0, 10);
    const earlier = dates.get(movedFrom) ?? dates.get(userName);
    if (!earlier) dates.set(userName, { since: existed ? `${day} or earlier` : day });
    else if (existed || !(kinds.includes("joiner") || kinds.includes("return"))) dates.set(userName, earlier);
    else dates.set(userName, { since: kinds.includes("joiner") ? day : earlier.since, reopenedOn: day });
  }
  return dates;
}

/** Every entry of the period. It takes the whole history, oldest first, since what an entry means depends on earlier ones. */
export function eventsIn(history: HistoryEntry[], period: Period, timezone: string): AccessEvent[] {
  const calendar = calendarOf(timezone);
  const isAdmin = new Map<string, boolean>();
  const isAway = new Map<string, boolean>();
  const events = history.map((entry): AccessEvent => {
    const { userName } = entry;
    const kinds = kindsOf(entry, {
      wasAdmin: isAdmin.get(userName) === true,
      wasAway: isAway.get(entry.movedFrom ?? userName) === true,
    });
    const admin = changeTo(entry, "isAdmin");
    if (admin) isAdmin.set(userName, admin.new === true);
    if (changeTo(entry, "isActive") && !entry.unconfirmed && !entry.takesBack)
      isAway.set(userName, entry.cause === "away");
    return { ...entry, kinds, removal: kinds.includes("leaver") ? removalOf(entry, calendar) : undefined };
  });
  return within(events, period, calendar);
}

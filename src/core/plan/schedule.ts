// What the dates in the files will do, and when.
import { byUserName, compareText } from "../../lib/text.ts";
import type { Scheduled } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, dayAfter, hasEnded, isAway, isLeaving, nameOf } from "../model/user.ts";
import type { Successors } from "./moves.ts";

type ScheduledEvent = Omit<Scheduled, "userName" | "name">;

/** On one date, what starts comes first: what ends lasts through that day. */
const ORDER: Scheduled["event"][] = ["leave-starts", "starts", "ends", "admin-ends", "leave-ends"];

/** The day on which an apply acts on it. */
export function effectiveDay({ event, date }: Scheduled): string {
  return event === "starts" || event === "leave-starts" ? date : dayAfter(date);
}

/** What the account will have on a later day. */
function fieldsOn(day: string, { fields, adminUntil }: DesiredUser) {
  return adminUntil && adminUntil < day ? { ...fields, isAdmin: false } : fields;
}

/** `start` is the person's first day, if that is still to come. */
function leaveEvents(
  user: DesiredUser,
  today: string,
  start: string | undefined,
  movedFrom?: string,
): ScheduledEvent[] {
  const { away } = user;
  if (!away || away.until < today || hasEnded(user, away.from)) return [];
  const events: ScheduledEvent[] = away.from > today ? [{ event: "leave-starts", date: away.from, away }] : [];
  const returnDay = dayAfter(away.until);
  if (hasEnded(user, returnDay) || (start && start > away.until)) return events;
  // A move whose day falls in the leave happens at the return.
  const move = start && isAway(user, start) ? { movedFrom } : {};
  return [...events, { event: "leave-ends", date: away.until, away, desired: fieldsOn(returnDay, user), ...move }];
}

function eventsOf(user: DesiredUser, state: State, today: string, movedFrom?: string): ScheduledEvent[] {
  const { userName, startsOn = "", endsOn, adminUntil = "" } = user;
  const start = startsOn > today && !state.users.get(userName)?.isActive ? startsOn : undefined;
  const events = leaveEvents(user, today, start, movedFrom);
  if (start && !isAway(user, start))
    events.push({ event: "starts", date: start, desired: fieldsOn(start, user), movedFrom });
  if (adminUntil >= today) events.push({ event: "admin-ends", date: adminUntil });
  if (endsOn) events.push({ event: "ends", date: endsOn });
  return events;
}

/** The dates that are still to come, in order. */
export function schedule(desired: DesiredUsers, state: State, today: string, successors: Successors): Scheduled[] {
  const scheduled: Scheduled[] = [];
  const recorded = [...successors].filter(([address]) => state.users.has(address));
  const oldAddresses = new Map(recorded.map(([address, { userName }]) => [userName, address]));
  for (const user of desired.values()) {
    const hasDates = user.startsOn ?? user.endsOn ?? user.adminUntil ?? user.away;
    if (!hasDates || isLeaving(user, today)) continue;
    const who = { userName: user.userName, name: nameOf(user.fields) };
    for (const event of eventsOf(user, state, today, oldAddresses.get(user.userName)))
      scheduled.push({ ...who, ...event });
  }
  const rank = ({ event }: Scheduled) => ORDER.indexOf(event);
  return scheduled.sort((a, b) => compareText(a.date, b.date) || rank(a) - rank(b) || byUserName(a, b));
}

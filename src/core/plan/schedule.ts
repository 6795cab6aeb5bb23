import { byUserName, compareText } from "../../lib/text.ts";
import type { Scheduled } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, isLeaving, nameOf } from "../model/user.ts";
import type { Successors } from "./moves.ts";

function start(user: DesiredUser, date: string, state: State, successors: Successors): Scheduled {
  const { userName, fields, adminUntil, previously = "" } = user;
  const desired = adminUntil && adminUntil < date ? { ...fields, isAdmin: false } : fields;
  const movedFrom = successors.has(previously) && state.users.has(previously) ? previously : undefined;
  return { userName, name: nameOf(fields), event: "starts", date, desired, movedFrom };
}

/** The dates that are still to come, in order. */
export function schedule(desired: DesiredUsers, state: State, today: string, successors: Successors): Scheduled[] {
  const events: Scheduled[] = [];
  for (const user of desired.values()) {
    if (isLeaving(user, today)) continue;
    const { userName, startsOn = "", endsOn, adminUntil = "" } = user;
    if (startsOn > today && !state.users.get(userName)?.isActive) events.push(start(user, startsOn, state, successors));
    if (adminUntil >= today)
      events.push({ userName, name: nameOf(user.fields), event: "admin-ends", date: adminUntil });
    if (endsOn) events.push({ userName, name: nameOf(user.fields), event: "ends", date: endsOn });
  }
  // On one day, starts come first: an end date is a last day with access.
  return events.sort((a, b) => compareText(a.date, b.date) || compareText(b.event, a.event) || byUserName(a, b));
}

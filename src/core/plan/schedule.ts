import { byUserName, compareText } from "../../lib/text.ts";
import type { Scheduled } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import { type DesiredUsers, isLeaving, nameOf, startsLater } from "../model/user.ts";
import type { Successors } from "./moves.ts";

/** The dates that are still to come, in order. */
export function schedule(desired: DesiredUsers, state: State, today: string, successors: Successors): Scheduled[] {
  const events: Scheduled[] = [];
  for (const user of desired.values()) {
    if (isLeaving(user, today)) continue;
    const { userName, startsOn, endsOn, adminUntil, previously } = user;
    if (!startsOn && !endsOn && !adminUntil) continue;
    const name = nameOf(user.fields);
    if (startsOn && startsLater(user, today) && !state.users.get(userName)?.isActive) {
      const isMove = previously && successors.has(previously) && state.users.has(previously);
      events.push({
        userName,
        name,
        event: "starts",
        date: startsOn,
        desired: adminUntil && adminUntil < startsOn ? { ...user.fields, isAdmin: false } : user.fields,
        movedFrom: isMove ? previously : undefined,
      });
    }
    if (adminUntil && adminUntil >= today) events.push({ userName, name, event: "admin-ends", date: adminUntil });
    if (endsOn) events.push({ userName, name, event: "ends", date: endsOn });
  }
  // On one day, starts come first: an end date is a last day with access.
  return events.sort((a, b) => compareText(a.date, b.date) || compareText(b.event, a.event) || byUserName(a, b));
}

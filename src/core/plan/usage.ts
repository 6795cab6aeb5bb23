// Licence seats and admins, and the caps that policy puts on them.

import { groupBy } from "../../lib/collections.ts";
import { error, type KeyPath, type Place, type Problem, warning } from "../../lib/problem.ts";
import { compareText, people } from "../../lib/text.ts";
import { activates, type Change, changeTo } from "../model/change.ts";
import type { Policy } from "../model/config.ts";
import type { Capacity, Scheduled, Seats } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import type { DesiredUser, DesiredUsers, Fields } from "../model/user.ts";
import { effectiveDay } from "./schedule.ts";

type Entitlements = Pick<Fields, "license" | "isAdmin">;

/** Who has access before and after the changes, and what they hold. */
export interface Usage {
  before: Map<string, Entitlements>;
  after: Map<string, Entitlements>;
}

export function usageOf(
  state: State,
  changes: Iterable<Change>,
  ignored: ReadonlyMap<string, Entitlements> = new Map(),
): Usage {
  const before = new Map(ignored);
  for (const [userName, recorded] of state.users) if (recorded.isActive) before.set(userName, recorded);
  const after = new Map(before);
  for (const change of changes) {
    if (changeTo(change, "isActive")?.new === false) after.delete(change.userName);
    else after.set(change.userName, change.desired);
  }
  return { before, after };
}

export function countSeats(holders: Iterable<Entitlements>): Map<string, number> {
  const seats = new Map<string, number>();
  for (const { license = [] } of holders) for (const name of license) seats.set(name, (seats.get(name) ?? 0) + 1);
  return seats;
}

export function seatsOf(usage: Usage): Seats[] {
  const before = countSeats(usage.before.values());
  const after = countSeats(usage.after.values());
  const licenses = [...new Set([...before.keys(), ...after.keys()])].sort();
  return licenses.map((license) => ({ license, before: before.get(license) ?? 0, after: after.get(license) ?? 0 }));
}

interface Cap {
  path: KeyPath;
  limit: number;
  what: string;
  counts(held: Entitlements | undefined): boolean;
}

export function capsOf({ seats, maxAdmins }: Policy): Cap[] {
  const caps: Cap[] = Object.entries(seats).map(([license, limit]) => {
    const counts: Cap["counts"] = (held) => held?.license?.includes(license) === true;
    return { path: ["policy", "seats", license], limit, what: `a ${license} seat`, counts };
  });
  if (maxAdmins === undefined) return caps;
  const counts: Cap["counts"] = (held) => held?.isAdmin === true;
  return [...caps, { path: ["policy", "maxAdmins"], limit: maxAdmins, what: "admin rights", counts }];
}

/** `excess` is how far the changes take the count past both the cap and today's count. */
function countAgainst({ counts, limit }: Cap, usage: Usage): { before: number; after: number; excess: number } {
  const before = [...usage.before.values()].filter(counts).length;
  const after = [...usage.after.values()].filter(counts).length;
  return { before, after, excess: Math.max(0, after - Math.max(limit, before)) };
}

/** Someone who gets access later, with what they will have. */
type Arrival = Pick<Scheduled, "userName" | "desired" | "movedFrom">;

/** `holders` are those who have access. A later start or return reserves a seat; a later end frees none until then. */
export function capacityOf(
  { seats }: Policy,
  holders: ReadonlyMap<string, Entitlements>,
  upcoming: Arrival[],
): Capacity[] {
  const caps = Object.entries(seats).sort(([a], [b]) => compareText(a, b));
  return caps.map(([license, limit]) => {
    const holds = (held: Entitlements | undefined) => held?.license?.includes(license) === true;
    const inUse = [...holders.values()].filter(holds).length;
    const arriving = new Set(upcoming.filter(({ desired }) => holds(desired)).map(({ userName }) => userName));
    for (const { userName, movedFrom = "" } of upcoming) {
      if (holds(holders.get(userName)) || holds(holders.get(movedFrom))) arriving.delete(userName);
    }
    const reserved = arriving.size;
    return { license, limit, inUse, reserved, left: limit - inUse - reserved };
  });
}

/** The first day on which a start or a return will take the count past a cap. */
function firstOverflow(cap: Cap, usage: Usage, scheduled: Scheduled[]) {
  const counted = new Set([...usage.after].flatMap(([userName, held]) => (cap.counts(held) ? userName : [])));
  const most = Math.max(cap.limit, counted.size);
  const days = [...groupBy(scheduled, effectiveDay)].sort(([a], [b]) => compareText(a, b));
  for (const [date, events] of days) {
    for (const { userName, event, desired, movedFrom = "" } of events) {
      if (cap.counts(desired)) counted.add(userName);
      else if (event !== "admin-ends" || cap.counts({ isAdmin: true })) counted.delete(userName);
      counted.delete(movedFrom);
    }
    if (counted.size > most) return { date, total: counted.size };
  }
  return undefined;
}

/**
 * A start date or a return can come when a cap is full, with no pull request to fail. That must not hold up a leaver, so in a
 * plan that has one, such arrivals are taken out of `changes` and wait. Returns them, each with a warning.
 */
export function postponeStarters(
  changes: Map<string, Change>,
  state: State,
  desired: DesiredUsers,
  policy: Policy,
  ignored: ReadonlyMap<string, Entitlements>,
): { change: Change; problem: Problem }[] {
  const all = [...changes.values()];
  const isDated = (user?: DesiredUser) => Boolean(user?.startsOn ?? user?.away);
  const arrivals = all.filter(
    (change) => activates(change) && !change.movedFrom && isDated(desired.get(change.userName)),
  );
  if (arrivals.length === 0 || !all.some(({ action }) => action === "deactivate")) return [];
  const usage = usageOf(state, all, ignored);
  return capsOf(policy).flatMap((cap) => {
    const waiting = countAgainst(cap, usage).excess > 0 ? arrivals.filter((change) => cap.counts(change.desired)) : [];
    for (const { userName } of waiting) changes.delete(userName);
    const remedy =
      "Take that licence or those admin rights from someone else, or raise the limit in the config. The apply job fails until you do.";
    const why = `they need ${cap.what}, and ${cap.path.join(".")} allows only ${cap.limit}`;
    const problemFor = ({ userName }: Change) => warning(`${userName} cannot start: ${why}`, remedy, { userName });
    return waiting.map((change) => ({ change, problem: problemFor(change) }));
  });
}

/**
 * Only making it worse is an error, so that a tenant over a cap can still offboard people. For a pull request,
 * `base` is the branch that it merges into, whose excess is not its fault.
 */
export function capProblems(
  policy: Policy,
  usage: Usage,
  scheduled: Scheduled[],
  base: { policy: Policy; usage: Usage } | undefined,
  locate: (path: KeyPath) => Place,
): Problem[] {
  return capsOf(policy).flatMap((cap) => {
    const { before, after, excess } = countAgainst(cap, usage);
    const over = (total: number) =>
      `${people(total)} would hold ${cap.what}, and ${cap.path.join(".")} allows ${cap.limit}`;
    const remedy = "Take that licence or those admin rights from someone else, or raise the limit in the config.";
    if (excess > 0) {
      const message = `${over(after)} (${before} today)`;
      const baseCap = base && capsOf(base.policy).find(({ what }) => what === cap.what);
      const isInherited = baseCap && excess <= countAgainst(baseCap, base.usage).excess;
      const stuck = `This pull request is not the cause. Until it is fixed, the apply job only removes access. ${remedy}`;
      return isInherited ? warning(message, stuck, locate(cap.path)) : error(message, remedy, locate(cap.path));
    }

    const overflow = firstOverflow(cap, usage, scheduled);
    if (overflow) {
      const urgency = `${remedy} Otherwise the apply job fails from that day on.`;
      return warning(`on ${overflow.date}, ${over(overflow.total)}`, urgency, locate(cap.path));
    }
    return after > cap.limit ? warning(over(after), remedy, locate(cap.path)) : [];
  });
}

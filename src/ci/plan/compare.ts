import { sameWrite } from "../../core/model/change.ts";
import type { Config } from "../../core/model/config.ts";
import { nested } from "../../core/model/keys.ts";
import type { Extension, Plan, Scheduled } from "../../core/model/plan.ts";
import { type DesiredUser, isLeaving, nameOf } from "../../core/model/user.ts";
import { successorsOf } from "../../core/plan/moves.ts";
import type { PlanInput } from "../../core/plan/plan.ts";
import { compareText } from "../../lib/text.ts";
import { currentUser } from "../approval/rights.ts";

function without(events: Scheduled[], others: Scheduled[]): Scheduled[] {
  const keyOf = ({ userName, event, date, desired, movedFrom, away }: Scheduled) =>
    JSON.stringify([userName, event, date, nested(desired ?? {}), movedFrom, away]);
  const known = new Set(others.map(keyOf));
  return events.filter((event) => !known.has(keyOf(event)));
}

/** How a pull request's plan differs from its base branch's, which is undefined if that branch gives none. */
export function comparePlans(plan: Plan, base: Plan | undefined) {
  const planned = new Map(base?.changes.map((change) => [change.userName, change]));
  const alreadyPlanned = plan.changes.filter((change) =>
    sameWrite(change, planned.get(change.userName) ?? { fields: [] }),
  );
  const remaining = new Set(plan.scheduled.map(({ userName, event }) => `${event} ${userName}`));
  const claimedAlready = new Set(base?.claimed);
  return {
    claimed: plan.claimed.filter((userName) => !claimedAlready.has(userName)),
    alreadyPlanned: alreadyPlanned.map(({ userName }) => userName),
    scheduled: without(plan.scheduled, base?.scheduled ?? []),
    unscheduled: (base?.scheduled ?? []).filter(({ userName, event }) => !remaining.has(`${event} ${userName}`)),
  };
}

function extensionsOf(before: DesiredUser, after: DesiredUser, today: string): Extension[] {
  const lastDays = [
    { event: "ends", from: before.endsOn, to: after.endsOn, isKept: true },
    { event: "admin-ends", from: before.adminUntil, to: after.adminUntil, isKept: after.fields.isAdmin },
  ] as const;
  return lastDays.flatMap(({ event, from, to, isKept }) => {
    const isPutOff = from !== undefined && from >= today && isKept && (to === undefined || to > from);
    return isPutOff ? { userName: before.userName, name: nameOf(after.fields), event, from, to } : [];
  });
}

/** Last days that are put off or removed while still to come. Once one has passed, the plan itself shows the return. */
export function extensions(base: PlanInput, { desired, state, config, today }: PlanInput): Extension[] {
  const successors = successorsOf(desired, state);
  return [...base.desired.values()].flatMap((before) => {
    const after = currentUser(before, desired, successors);
    if (!after || isLeaving(before, today) || isLeaving(after, today)) return [];
    return extensionsOf(before, after, today).filter(({ userName }) => !config.ignore.includes(userName));
  });
}

/** The sections that decide who is managed, with what and how safely, and that differ between two configs. */
export function changedSections(before: Config, after: Config): string[] {
  const sections = ["safety", "policy", "ignore", "state", "users", "tenant", "timezone", "roles"] as const;
  const spell = (value: Config[keyof Config]) =>
    JSON.stringify(value instanceof Map ? [...value].sort(([a], [b]) => compareText(a, b)) : value);
  return sections.filter((section) => spell(before[section]) !== spell(after[section]));
}

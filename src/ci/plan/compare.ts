import { currentAddress } from "../../core/grants/addresses.ts";
import { sameWrite } from "../../core/model/change.ts";
import type { Config } from "../../core/model/config.ts";
import type { Right } from "../../core/model/grant.ts";
import { nested } from "../../core/model/keys.ts";
import type { Extension, Plan, Scheduled } from "../../core/model/plan.ts";
import { nameOf } from "../../core/model/user.ts";
import type { PlanInput } from "../../core/plan/plan.ts";
import { compareText } from "../../lib/text.ts";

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
  // A date follows its person to a new address.
  const newAddresses = new Map(plan.changes.map(({ movedFrom, userName }) => [movedFrom, userName]));
  const scheduledAlready = (base?.scheduled ?? []).map((event) => ({
    ...event,
    userName: newAddresses.get(event.userName) ?? event.userName,
  }));
  const claimedAlready = new Set(base?.claimed);
  return {
    claimed: plan.claimed.filter((userName) => !claimedAlready.has(userName)),
    alreadyPlanned: alreadyPlanned.map(({ userName }) => userName),
    scheduled: without(plan.scheduled, scheduledAlready),
    unscheduled: scheduledAlready.filter(({ userName, event }) => !remaining.has(`${event} ${userName}`)),
  };
}

const LAST_DAYS = [
  { event: "ends", right: "access" },
  { event: "admin-ends", right: "admin" },
] as const;

/** The last day of a right. Undefined if it has no end, and null if it has no day at all. */
function lastDayOf(right: Right | undefined): string | undefined | null {
  return right?.days.length ? right.days.at(-1)?.until : null;
}

/** Last days that are put off or removed while still to come. Once one has passed, the plan itself shows the return. */
export function extensions(base: PlanInput, { files, verdict }: PlanInput): Extension[] {
  const { grants } = verdict.proposed;
  return [...base.verdict.proposed.grants].flatMap(([userName, before]) => {
    const current = currentAddress(userName, grants);
    const [after, user] = [grants.get(current), files.users.get(current)];
    if (!after || !user || before.move || after.isIgnored) return [];
    return LAST_DAYS.flatMap(({ event, right }) => {
      const [from, to] = [lastDayOf(before[right]), lastDayOf(after[right])];
      const followsAccess = right === "admin" && from === lastDayOf(before.access) && to === lastDayOf(after.access);
      const isPutOff = from && to !== null && (to === undefined || to > from) && !followsAccess;
      return isPutOff ? { userName, name: nameOf(user.fields), event, from, to } : [];
    });
  });
}

/** The sections that decide who is managed, with what and how safely, and that differ between two configs. */
export function changedSections(before: Config, after: Config): string[] {
  const sections = ["safety", "policy", "ignore", "state", "users", "tenant", "timezone", "roles"] as const;
  const spell = (value: Config[keyof Config]) =>
    JSON.stringify(value instanceof Map ? [...value].sort(([a], [b]) => compareText(a, b)) : value);
  return sections.filter((section) => spell(before[section]) !== spell(after[section]));
}

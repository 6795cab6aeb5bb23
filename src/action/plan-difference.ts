import { sameWrite } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Plan, PullRequestEffect, Scheduled } from "../model/plan.ts";
import { nested } from "../model/user.ts";

function without(events: Scheduled[], others: Scheduled[]): Scheduled[] {
  const keyOf = ({ userName, event, date, desired, movedFrom }: Scheduled) =>
    JSON.stringify([userName, event, date, nested(desired ?? {}), movedFrom]);
  const known = new Set(others.map(keyOf));
  return events.filter((event) => !known.has(keyOf(event)));
}

/** How a pull request's plan differs from its base branch's, which is undefined if that branch gives none. */
export function comparePlans(
  plan: Plan,
  base: Plan | undefined,
): Pick<PullRequestEffect, "waiting" | "scheduled" | "unscheduled"> {
  const planned = new Map(base?.changes.map((change) => [change.userName, change]));
  const waiting = plan.changes.filter((change) => sameWrite(change, planned.get(change.userName) ?? { fields: [] }));
  const remaining = new Set(plan.scheduled.map(({ userName, event }) => `${event} ${userName}`));
  return {
    waiting: waiting.map(({ userName }) => userName),
    scheduled: without(plan.scheduled, base?.scheduled ?? []),
    unscheduled: (base?.scheduled ?? []).filter(({ userName, event }) => !remaining.has(`${event} ${userName}`)),
  };
}

/** The sections that decide who is managed and how safely, and that differ between two configs. */
export function changedSections(before: Config, after: Config): string[] {
  const sections = ["safety", "policy", "ignore", "state", "users", "tenant", "timezone"] as const;
  return sections.filter((section) => JSON.stringify(before[section]) !== JSON.stringify(after[section]));
}

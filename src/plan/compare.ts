import { sameWrite } from "../model/change.ts";
import type { Plan, PullRequestEffect, Scheduled } from "../model/plan.ts";

function without(events: Scheduled[], others: Scheduled[]): Scheduled[] {
  const keyOf = ({ userName, event, date, isAdmin }: Scheduled) => [userName, event, date, isAdmin].join();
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
  return {
    waiting: waiting.map(({ userName }) => userName),
    scheduled: without(plan.scheduled, base?.scheduled ?? []),
    unscheduled: without(base?.scheduled ?? [], plan.scheduled),
  };
}

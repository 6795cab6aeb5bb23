// The top of a plan's page: its title, and in one sentence what the pull request itself does. It names nobody.

import { count, listOf, people } from "../../../lib/text.ts";
import { type Change, grantsAdmin, removesAdmin, takesAccess } from "../../model/change.ts";
import { hasDifferences, type Plan, type PullRequestEffect, type Scheduled } from "../../model/plan.ts";
import { paragraph, type Section } from "../page.ts";
import { countChanges, withMovesJoined } from "./words.ts";

/** A plan, less what the branch that it merges into would do anyway. */
export interface OwnPart {
  changes: Change[];
  scheduled: Scheduled[];
  unscheduled: Scheduled[];
  claimed: string[];
}

export function ownPart(plan: Plan, effect?: PullRequestEffect): OwnPart {
  const alreadyPlanned = new Set(effect?.alreadyPlanned);
  return {
    changes: plan.changes.filter(({ userName }) => !alreadyPlanned.has(userName)),
    scheduled: effect?.scheduled ?? plan.scheduled,
    unscheduled: effect?.unscheduled ?? [],
    claimed: effect?.claimed ?? plan.claimed,
  };
}

const imported = (amount: number) => count(amount, "imported person", "imported people");

function effects({ changes, scheduled, unscheduled, claimed }: OwnPart, { released }: Plan): string[] {
  const effect = (all: unknown[], words: (who: string) => string) =>
    all.length > 0 ? [words(people(all.length))] : [];
  const dated = (kind: Scheduled["event"]) => scheduled.filter(({ event }) => event === kind);
  const leavers = changes.filter(takesAccess);
  const movers = changes.filter(({ movedFrom, movedTo }) => movedFrom && !movedTo);
  const joiners = changes.filter(({ action, movedFrom }) => action === "create" && !movedFrom);
  const updated = changes.filter(({ action }) => action === "patch" || action === "replace");
  const isProfileEdit = ({ fields }: Change) => fields.some(({ field }) => field !== "isAdmin" && field !== "isActive");
  const returning = updated.filter(({ reactivates }) => reactivates);
  const isAsAdmin = ({ desired }: Scheduled) => desired?.isAdmin;
  const starters = dated("starts").filter((start) => !isAsAdmin(start));
  const goingAway = new Set(dated("leave-starts").map(({ userName }) => userName));
  const returns = dated("leave-ends").filter(({ userName }) => !goingAway.has(userName));
  const admins = changes.filter(grantsAdmin);
  return [
    ...effect(leavers, (who) => `takes access from ${who}`),
    ...effect(joiners, (who) => `adds ${who}`),
    ...effect(returning, (who) => `gives ${who} access back`),
    ...effect(admins, (who) => `gives ${who} admin rights`),
    ...effect(updated.filter(removesAdmin), (who) => `takes admin rights from ${who}`),
    ...effect(movers, (who) => `moves ${who} to a new address`),
    ...effect(updated.filter(isProfileEdit), (who) => `changes the details of ${who}`),
    ...(claimed.length > 0 ? [`brings ${imported(claimed.length)} under management`] : []),
    ...(released.length > 0 ? [`stops managing ${people(released.length)}`] : []),
    ...effect(starters, (who) => `sets a first day for ${who}`),
    ...effect(dated("starts").filter(isAsAdmin), (who) => `sets a first day, as an admin, for ${who}`),
    ...effect(dated("admin-ends"), (who) => `sets a last day as an admin for ${who}`),
    ...effect(dated("ends"), (who) => `sets a last day for ${who}`),
    ...effect(dated("leave-starts"), (who) => `sets a leave of absence for ${who}`),
    ...effect(returns, (who) => `sets the return from leave for ${who}`),
    ...(unscheduled.length > 0 ? [`takes ${count(unscheduled.length, "date")} off the schedule`] : []),
  ];
}

function title(plan: Plan, own: OwnPart): string {
  if (own.changes.length > 0) return `${count(withMovesJoined(own).length, "change")}, ready to apply`;
  if (own.claimed.length > 0) return `${imported(own.claimed.length)} brought under management`;
  if (own.scheduled.length > 0) return `${count(own.scheduled.length, "change")} scheduled`;
  if (plan.changes.length > 0) return "no changes of its own";
  return hasDifferences(plan) || plan.scheduled.length + own.unscheduled.length > 0
    ? "no changes to anyone's account today"
    : "no changes";
}

/** Of the whole plan, with what waits on the branch. */
export function totals(plan: Plan): string[] {
  const { create, patch, replace, deactivate, move } = countChanges(plan);
  const moves = move > 0 ? `, ${move} to move` : "";
  return plan.changes.length > 0
    ? [`${create} to add, ${patch + replace} to change, ${deactivate} to deactivate${moves}`]
    : [];
}

export function headline(plan: Plan, own: OwnPart, effect?: PullRequestEffect): Section[] {
  const summary = listOf(effects(own, plan));
  return [
    paragraph(plan.blocks.length > 0 ? "### 🛑 Totango plan: blocked" : `### Totango plan: ${title(plan, own)}`),
    paragraph(summary && `This ${effect ? "pull request" : "plan"} ${summary}.`),
  ];
}

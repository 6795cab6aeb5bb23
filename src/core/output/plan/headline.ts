// The top of a plan's page: its title, and in one sentence what the pull request itself does.

import { count, listOf, people } from "../../../lib/text.ts";
import { type Change, grantsAdmin, removesAdmin } from "../../model/change.ts";
import { hasDifferences, type Plan, type PullRequestEffect, type Scheduled, summarize } from "../../model/plan.ts";
import { literal, shortName } from "../markdown.ts";
import { fixed, type Section } from "../page.ts";

/** A plan, less what the branch that it merges into would do anyway. */
export interface OwnPart {
  changes: Change[];
  scheduled: Scheduled[];
  unscheduled: Scheduled[];
  claimed: string[];
}

export function ownPart(plan: Plan, effect?: PullRequestEffect): OwnPart {
  const waiting = new Set(effect?.waiting);
  return {
    changes: plan.changes.filter(({ userName }) => !waiting.has(userName)),
    scheduled: effect?.scheduled ?? plan.scheduled,
    unscheduled: effect?.unscheduled ?? [],
    claimed: effect?.claimed ?? plan.claimed,
  };
}

const MOST_NAMED = 2;

type Named = { userName: string; name?: string };
const who = (all: Named[]) => (all.length > MOST_NAMED ? people(all.length) : listOf(all.map(shortName)));
const imported = (amount: number) => count(amount, "imported person", "imported people");

function effects({ changes, scheduled, unscheduled, claimed }: OwnPart, { released }: Plan): string[] {
  const effect = (all: Named[], words: (names: string) => string) => (all.length > 0 ? [words(who(all))] : []);
  const dated = (kind: Scheduled["event"]) => scheduled.filter(({ event }) => event === kind);
  const leavers = changes.filter(({ action, movedTo }) => action === "deactivate" && !movedTo);
  const movers = changes.filter(({ movedFrom, movedTo }) => movedFrom && !movedTo);
  const joiners = changes.filter(({ action, movedFrom }) => action === "create" && !movedFrom);
  const updated = changes.filter(({ action }) => action === "patch" || action === "replace");
  const isProfileEdit = ({ fields }: Change) => fields.some(({ field }) => field !== "isAdmin" && field !== "isActive");
  const returning = updated.filter(({ reactivates }) => reactivates);
  const isAsAdmin = ({ desired }: Scheduled) => desired?.isAdmin;
  const starters = dated("starts").filter((start) => !isAsAdmin(start));
  const admins = changes.filter(grantsAdmin);
  return [
    ...effect(leavers, (names) => `takes access from ${names}`),
    ...effect(joiners, (names) => `adds ${names}`),
    ...effect(returning, (names) => `gives ${names} access back`),
    ...effect(admins, (names) => `gives ${names} admin rights`),
    ...effect(updated.filter(removesAdmin), (names) => `takes admin rights from ${names}`),
    ...effect(movers, (names) => `moves ${names} to a new address`),
    ...effect(updated.filter(isProfileEdit), (names) => `changes the details of ${names}`),
    ...(claimed.length > 0 ? [`brings ${imported(claimed.length)} under management`] : []),
    ...(released.length > 0 ? [`stops managing ${people(released.length)}`] : []),
    ...effect(starters, (names) => `sets a first day for ${names}`),
    ...effect(dated("starts").filter(isAsAdmin), (names) => `sets a first day, as an admin, for ${names}`),
    ...effect(dated("admin-ends"), (names) => `sets a last day as an admin for ${names}`),
    ...effect(dated("ends"), (names) => `sets a last day for ${names}`),
    ...(unscheduled.length > 0 ? [`takes ${count(unscheduled.length, "date")} off the schedule`] : []),
  ];
}

function title(plan: Plan, own: OwnPart): string {
  if (own.changes.length > 0) return `${count(own.changes.length, "change")}, ready to apply`;
  if (own.claimed.length > 0) return `${imported(own.claimed.length)} brought under management`;
  if (own.scheduled.length > 0) return `${count(own.scheduled.length, "change")} scheduled`;
  if (plan.changes.length > 0) return "no changes of its own";
  return hasDifferences(plan) || plan.scheduled.length + own.unscheduled.length > 0
    ? "no changes to anyone's account today"
    : "no changes";
}

function totals({ changes }: Plan, own: OwnPart, effect?: PullRequestEffect): string {
  const { create, patch, replace, deactivate } = summarize(changes);
  const waiting = changes.length - own.changes.length;
  const others = effect && waiting > 0 ? ` (counting ${waiting} that ${literal(effect.branch)} has waiting)` : "";
  return `**${create}** to add · **${patch + replace}** to change · **${deactivate}** to deactivate${others}`;
}

export function headline(plan: Plan, own: OwnPart, effect?: PullRequestEffect): Section[] {
  const all = effects(own, plan);
  // Names are joined by "and" too, so the last effect needs its comma.
  const summary = all.length > 1 ? `${all.slice(0, -1).join(", ")}, and ${all.at(-1)}` : all[0];
  return [
    fixed(plan.blocks.length > 0 ? "### 🛑 Totango plan: blocked" : `### Totango plan: ${title(plan, own)}`),
    fixed(summary && `This ${effect ? "pull request" : "plan"} ${summary}.`),
    fixed(plan.changes.length > 0 && totals(plan, own, effect)),
  ];
}

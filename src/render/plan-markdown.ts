import { type Change, grantsAdmin } from "../model/change.ts";
import { hasDifferences, type Plan, type PullRequestEffect, type Scheduled, summarize } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import { count, people } from "../model/text.ts";
import { changeSentence, valueRows } from "./change-markdown.ts";
import { type Footer, footerSection } from "./footer.ts";
import { literal, person, prose, row, tableHead } from "./markdown.ts";
import { fixed, folded, list, RANK, type Section } from "./page.ts";
import { errorSection, warningSection } from "./problems.ts";
import * as words from "./words.ts";

function verdict(plan: Plan): Section {
  const { create, patch, replace, deactivate } = summarize(plan.changes);
  const totals = `**${create}** to add · **${patch + replace}** to change · **${deactivate}** to deactivate`;
  if (plan.blocks.length > 0) return fixed("### 🛑 Totango plan: blocked\n", totals);
  if (plan.changes.length > 0)
    return fixed(`### Totango plan: ${count(plan.changes.length, "change")}, ready to apply\n`, totals);
  const isQuiet = !hasDifferences(plan) && plan.scheduled.length === 0;
  return fixed(`### Totango plan: no changes${isQuiet ? "" : " to anyone's account today"}`);
}

function blockSection({ blocks }: Plan): Section {
  const items = blocks.map(({ message, remedy, approve }) => {
    const line = approve ? `\n  \`\`\`yaml\n    approve: ${approve}\n  \`\`\`` : "";
    return `Blocked: ${prose(message)}. ${prose(remedy)}${line}`;
  });
  return list("Nothing is applied until this is settled", items, RANK.errors);
}

function notices(plan: Plan, effect: PullRequestEffect | "unknown" | undefined): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const changed = words.listOf(known?.sections.map(literal) ?? []);
  return [
    changed && `⚠️ **This pull request changes ${changed} in the config.** That decides who is managed, and how safely.`,
    effect === "unknown" && "⚠️ The base branch could not be read, so check for yourself whether the config changes.",
    known?.isBehind &&
      `⚠️ ${literal(known.branch)} has changed since this check began. Update the branch for a true plan.`,
    plan.rebindsFrom && `⚠️ The state moves from ${literal(plan.rebindsFrom)} to ${literal(plan.tenant ?? "")}.`,
    plan.approved.length > 0 && `Deactivating ${people(plan.approved.length)} is approved by \`safety.approve\`.`,
  ].map((line) => fixed(line || undefined));
}

function changeSections(plan: Plan, effect: PullRequestEffect | undefined): Section[] {
  const waiting = new Set(effect?.waiting);
  const tag = ({ userName }: Change) =>
    waiting.has(userName) ? ` _Already waiting on ${literal(effect?.branch ?? "")}._` : "";
  const section = (title: string, changes: Change[], rank: number, line: (change: Change) => string): Section => ({
    ...list(
      `${title} (${changes.length})`,
      changes.map((change) => line(change) + tag(change)),
      rank,
    ),
    brief: changes.map(({ userName, action }) => `- ${literal(userName)}${action === "create" ? " (new)" : ""}`),
  });
  const leavers = plan.changes.filter(({ action }) => action === "deactivate");
  const others = plan.changes.filter(({ action }) => action !== "deactivate");
  const rows = plan.changes.flatMap(valueRows);
  return [
    section("⛔ Loses access", leavers, RANK.leavers, changeSentence),
    section(
      "🔓 Gets access back",
      others.filter(({ reactivates }) => reactivates),
      RANK.access,
      person,
    ),
    section("🔑 Becomes an admin", others.filter(grantsAdmin), RANK.access, person),
    section("Added or changed", others, RANK.people, changeSentence),
    fixed(others.some(({ action }) => action === "replace") && `⚠️ ${words.REPLACE_WARNING}`),
    folded("Old and new values", {
      open: tableHead("Person", "Field", "Old", "New"),
      lines: rows,
      rank: RANK.values,
      isDetail: true,
    }),
  ];
}

function scheduleSections(plan: Plan, effect: PullRequestEffect | undefined): Section[] {
  const lines = (events: Scheduled[]) =>
    events.map((event) => `${person(event)} ${words.whatIsScheduled(event, literal)}.`);
  const own = new Set(effect?.scheduled ?? plan.scheduled);
  const earlier = lines(plan.scheduled.filter((event) => !own.has(event)));
  return [
    list("🗓️ Scheduled", lines([...own]), RANK.notes),
    list("No longer scheduled", lines(effect?.unscheduled ?? []), RANK.notes),
    folded(`Already scheduled (${earlier.length})`, { lines: earlier.map((line) => `- ${line}`), rank: RANK.extras }),
  ];
}

/** `effect` is given for a pull request. */
export function planSections(plan: Plan, footer: Footer, effect?: PullRequestEffect | "unknown"): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const seats = plan.seats.map(({ license, before, after }) => row([literal(license), before, after]));
  return [
    verdict(plan),
    fixed(!plan.state.found && `No state was found, ${words.NO_STATE}`),
    blockSection(plan),
    ...notices(plan, effect),
    ...changeSections(plan, known),
    {
      open: tableHead("Licence seats", "Before", "After"),
      lines: plan.changes.length > 0 ? seats : [],
      rank: RANK.notes,
    },
    list(words.RELEASED, plan.released.map(literal), RANK.notes),
    list(words.AWAITING, plan.awaiting.map(person), RANK.warnings),
    ...scheduleSections(plan, known),
    list(words.UNCLAIMED, plan.unclaimed.map(literal), RANK.extras),
    warningSection(plan.warnings),
    footerSection(footer, `state serial ${plan.state.serial}`),
  ];
}

export function invalidSections(problems: Problem[], footer: Footer): Section[] {
  return [
    fixed("### ❌ Totango plan: there are errors\n", "No plan could be made. Nothing is applied until they are fixed."),
    errorSection(problems),
    warningSection(problems),
    footerSection(footer),
  ];
}

import { type Change, grantsAdmin } from "../model/change.ts";
import { hasDifferences, type Plan, type PullRequestEffect, type Scheduled, summarize } from "../model/plan.ts";
import type { Problem } from "../model/problem.ts";
import { count, people } from "../model/text.ts";
import { changeSentence, valueRows } from "./change-markdown.ts";
import { literal, person, prose, row, tableHead } from "./markdown.ts";
import { fixed, folded, list, type Section } from "./page.ts";
import { errorSection, warningSection } from "./problems.ts";
import * as words from "./words.ts";

/** What a page was made from. */
export interface Source {
  config: string;
  commit?: string;
}

export function footer({ config, commit }: Source, ...facts: string[]): Section {
  const parts = [...(commit ? [`commit ${literal(commit.slice(0, 7))}`] : []), ...facts, `config ${literal(config)}`];
  return fixed(`<sub>totango-gitops · ${parts.join(" · ")}</sub>`);
}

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
    const line = approve ? `\n  \`\`\`yaml\n  approve: ${approve}\n  \`\`\`` : "";
    return `Blocked: ${prose(message)}. ${prose(remedy)}${line}`;
  });
  return list("Nothing is applied until this is settled", items, 1);
}

function notices(plan: Plan, effect: PullRequestEffect | "unknown" | undefined): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const changed = words.listOf(known?.sections.map(literal) ?? []);
  return [
    changed && `⚠️ **This pull request changes ${changed} in the config.** That decides who is managed, and how safely.`,
    effect === "unknown" && "⚠️ The base branch could not be read, so check for yourself whether the config changes.",
    known?.isStale &&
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
    section("⛔ Loses access", leavers, 2, changeSentence),
    section(
      "🔓 Gets access back",
      others.filter(({ reactivates }) => reactivates),
      3,
      person,
    ),
    section("🔑 Becomes an admin", others.filter(grantsAdmin), 3, person),
    section("Added or changed", others, 8, changeSentence),
    fixed(others.some(({ action }) => action === "replace") && `⚠️ ${words.REPLACE_WARNING}`),
    folded("Old and new values", {
      open: tableHead("Person", "Field", "Old", "New"),
      lines: rows,
      rank: 10,
      isDetail: true,
    }),
  ];
}

function scheduleSections(plan: Plan, effect: PullRequestEffect | undefined): Section[] {
  const lines = (events: Scheduled[]) => events.map((event) => `${person(event)} ${words.whatIsScheduled(event)}.`);
  const own = new Set(effect?.scheduled ?? plan.scheduled);
  const earlier = lines(plan.scheduled.filter((event) => !own.has(event)));
  return [
    list("🗓️ Scheduled", lines([...own]), 5),
    list("No longer scheduled", lines(effect?.unscheduled ?? []), 5),
    folded(`Already scheduled (${earlier.length})`, { lines: earlier.map((line) => `- ${line}`), rank: 9 }),
  ];
}

/** `effect` is given for a pull request. */
export function planSections(plan: Plan, source: Source, effect?: PullRequestEffect | "unknown"): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const seats = plan.seats.map(({ license, before, after }) => row([literal(license), before, after]));
  return [
    verdict(plan),
    fixed(!plan.state.found && `No state was found, ${words.NO_STATE}`),
    blockSection(plan),
    ...notices(plan, effect),
    ...changeSections(plan, known),
    { open: tableHead("Licence seats", "Before", "After"), lines: plan.changes.length > 0 ? seats : [], rank: 4 },
    list(words.RELEASED, plan.released.map(literal), 4),
    list(words.AWAITING, plan.awaiting.map(person), 6),
    ...scheduleSections(plan, known),
    list(`${words.UNCLAIMED} (unclaimed)`, plan.unclaimed.map(literal), 9),
    warningSection(plan.warnings),
    footer(source, `state serial ${plan.state.serial}`),
  ];
}

export function invalidSections(problems: Problem[], source: Source): Section[] {
  return [
    fixed("### ❌ Totango plan: there are errors\n", "No plan could be made. Nothing is applied until they are fixed."),
    errorSection(problems),
    warningSection(problems),
    footer(source),
  ];
}

import type { Problem } from "../../../lib/problem.ts";
import { listOf } from "../../../lib/text.ts";
import type { Held, Plan, PullRequestEffect } from "../../model/plan.ts";
import { license, literal, person, prose, row, tableHead } from "../markdown.ts";
import { type Footer, folded, footerSection, list, paragraph, RANK, type Section } from "../page.ts";
import { errorSection, warningSection } from "../problems.ts";
import { reportingChart } from "./chart.ts";
import { headline, ownPart, totals } from "./headline.ts";
import { peopleSections } from "./people.ts";
import * as words from "./words.ts";

function blockSection({ blocks }: Plan): Section {
  const items = blocks.map(({ message, remedy, approve }) => {
    const line = approve ? `\n  \`\`\`yaml\n    approve: ${approve}\n  \`\`\`` : "";
    return `Blocked: ${prose(message)}. ${prose(remedy)}${line}`;
  });
  return list("This plan cannot be applied until this is fixed", items, RANK.errors);
}

function notices(plan: Plan, effect: PullRequestEffect | "unknown" | undefined): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const changed = listOf(known?.sections.map(literal) ?? []);
  const stakes =
    known?.sections.join() === "roles"
      ? "This affects everyone who has one of these roles, now or later."
      : "These settings decide who is managed, and which safety checks apply. Read the change carefully.";
  return [
    changed && `⚠️ **This pull request changes ${changed} in the config.** ${stakes}`,
    effect === "unknown" && "⚠️ The base branch could not be read, so check for yourself whether the config changes.",
    known?.needsApproval &&
      "**Before you merge, someone else with write access must approve this.** Otherwise, any new access or admin rights in it are held.",
    known?.isBehind &&
      `⚠️ ${literal(known.branch)} has changed since this check began. Click **Update branch** for a plan that is up to date.`,
    plan.rebindsFrom && `⚠️ The state moves from ${literal(plan.rebindsFrom)} to ${literal(plan.tenant ?? "")}.`,
    plan.approved.length > 0 && `${words.approvedRemovals(plan)} is approved by \`safety.approve\`.`,
  ].map((line) => paragraph(line || undefined));
}

function heldLine({ userName, name, reason }: Held): string {
  return userName ? `${person({ userName, name })}: ${prose(reason)}` : prose(reason);
}

function seatsTable({ seats, capacity, changes }: Plan): Section {
  const now = new Map(seats.map(({ license: name, before }) => [name, before]));
  const capped = capacity.map((each) => {
    const { license: name, inUse, reserved, limit } = each;
    return row([license(name), now.get(name) ?? 0, inUse, reserved, limit, words.seatsLeft(each)]);
  });
  const uncapped = seats.filter(
    (each) => changes.length > 0 && !capacity.some(({ license: name }) => name === each.license),
  );
  const capColumns = capacity.length > 0 ? ["Starting or returning later", "Limit", "Seats left"] : [];
  const others = uncapped.map(({ license: name, before, after }) =>
    row([license(name), before, after, ...capColumns.map(() => "–")]),
  );
  const open = tableHead("Licence", "Seats in use now", "In use after this", ...capColumns);
  return { open, lines: [...capped, ...others], rank: RANK.notes };
}

/** `effect` is given for a pull request. */
export function planSections(plan: Plan, footer: Footer, effect?: PullRequestEffect | "unknown"): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const own = ownPart(plan, known);
  const sections = peopleSections(plan, own, known);
  const mayAdopt = plan.state.found && plan.changes.some(({ action }) => action === "create");
  const claimed = { lines: own.claimed.map((userName) => `- ${literal(userName)}`), rank: RANK.extras };
  return [
    ...headline(plan, own, known),
    paragraph(own.claimed.length > 0 && words.CLAIMED),
    paragraph(!plan.state.found && `No state was found, ${words.NO_STATE}`),
    blockSection(plan),
    ...notices(plan, effect),
    ...sections.own,
    reportingChart(own.changes),
    ...sections.alreadyPlanned,
    ...words.caveats(plan).map((caveat) => paragraph(`⚠️ ${caveat}`)),
    paragraph(mayAdopt && words.adoption(plan)),
    seatsTable(plan),
    list(words.HELD, plan.held.map(heldLine), RANK.warnings),
    list(words.RELEASED, plan.released.map(literal), RANK.notes),
    list(words.awaitingTitle(plan), plan.awaiting.map(person), RANK.warnings),
    folded(`Brought under management (${own.claimed.length})`, claimed),
    sections.scheduledEarlier,
    list(words.UNCLAIMED, plan.unclaimed.map(literal), RANK.extras),
    warningSection(plan.warnings),
    footerSection(footer, ...totals(plan), `state version ${plan.state.serial}`),
  ];
}

export function invalidSections(problems: Problem[], footer: Footer): Section[] {
  return [
    paragraph(
      "### ❌ Totango plan: there are errors\n",
      "No plan could be made. Until they are fixed, an apply only removes access.",
    ),
    errorSection(problems),
    warningSection(problems),
    footerSection(footer),
  ];
}

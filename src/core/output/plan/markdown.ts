import type { Problem } from "../../../lib/problem.ts";
import { listOf, people } from "../../../lib/text.ts";
import { type Change, grantsAdmin } from "../../model/change.ts";
import type { Plan, PullRequestEffect, Scheduled } from "../../model/plan.ts";
import { license, literal, person, prose, row, tableHead } from "../markdown.ts";
import { type Footer, fixed, folded, footerSection, list, RANK, type Section } from "../page.ts";
import { errorSection, warningSection } from "../problems.ts";
import { changeSentence, valueRows } from "./change-markdown.ts";
import { reportingChart } from "./chart.ts";
import { headline, type OwnPart, ownPart } from "./headline.ts";
import * as words from "./words.ts";

function blockSection({ blocks }: Plan): Section {
  const items = blocks.map(({ message, remedy, approve }) => {
    const line = approve ? `\n  \`\`\`yaml\n    approve: ${approve}\n  \`\`\`` : "";
    return `Blocked: ${prose(message)}. ${prose(remedy)}${line}`;
  });
  return list("Nothing is applied until this is settled", items, RANK.errors);
}

function notices(plan: Plan, effect: PullRequestEffect | "unknown" | undefined): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const changed = listOf(known?.sections.map(literal) ?? []);
  const stakes =
    known?.sections.join() === "roles"
      ? "That reaches everyone who holds such a role, now or later."
      : "That decides who is managed, and how safely.";
  return [
    changed && `⚠️ **This pull request changes ${changed} in the config.** ${stakes}`,
    effect === "unknown" && "⚠️ The base branch could not be read, so check for yourself whether the config changes.",
    known?.isBehind &&
      `⚠️ ${literal(known.branch)} has changed since this check began. Update the branch for a true plan.`,
    plan.rebindsFrom && `⚠️ The state moves from ${literal(plan.rebindsFrom)} to ${literal(plan.tenant ?? "")}.`,
    plan.approved.length > 0 && `Deactivating ${people(plan.approved.length)} is approved by \`safety.approve\`.`,
  ].map((line) => fixed(line || undefined));
}

function changeList(title: string, changes: Change[], rank: number, line: (change: Change) => string): Section {
  return {
    ...list(`${title} (${changes.length})`, changes.map(line), rank),
    brief: changes.map(({ userName, action }) => `- ${literal(userName)}${action === "create" ? " (new)" : ""}`),
  };
}

/** What the pull request itself changes comes first. What waits on its branch follows, since one apply does both. */
function changeSections(plan: Plan, own: OwnPart, effect: PullRequestEffect | undefined): Section[] {
  const lastDays = new Map(
    plan.scheduled.filter(({ event }) => event === "admin-ends").map((each) => [each.userName, each.date]),
  );
  const admin = (change: Change) => {
    const lastDay = lastDays.get(change.userName);
    return `${person(change)}, ${lastDay ? `until the end of ${lastDay}` : "with no end date"}.`;
  };
  const groups = (changes: Change[], prefix: string, tag: string): Section[] => {
    const leavers = changes.filter(({ action }) => action === "deactivate");
    const others = changes.filter(({ action }) => action !== "deactivate");
    const returning = others.filter(({ reactivates }) => reactivates);
    const group = (title: string, members: Change[], rank: number, line: (change: Change) => string) =>
      changeList(prefix + title, members, rank, (change) => line(change) + tag);
    return [
      group("⛔ Loses access", leavers, RANK.leavers, changeSentence),
      group("🔓 Gets access back", returning, RANK.access, person),
      group("🔑 Becomes an admin", others.filter(grantsAdmin), RANK.access, admin),
      group("Added or changed", others, RANK.people, changeSentence),
    ];
  };
  const isOwn = new Set(own.changes);
  const waiting = plan.changes.filter((change) => !isOwn.has(change));
  const has = (kind: Change["action"]) => plan.changes.some(({ action }) => action === kind);
  return [
    ...groups(own.changes, "", ""),
    reportingChart(own.changes),
    fixed(has("replace") && `⚠️ ${words.REPLACE_WARNING}`),
    fixed(has("create") && plan.state.found && words.ADOPTION),
    ...scheduleSections(own, effect),
    ...groups(waiting, "Not from this pull request: ", ` _Already waiting on ${literal(effect?.branch ?? "")}._`),
  ];
}

function eventLine(event: Scheduled): string {
  return `${person(event)} ${words.whatIsScheduled(event, literal, license)}.`;
}

function extensionLine(extension: NonNullable<PullRequestEffect["extended"]>[number]): string {
  const { event, from, to } = extension;
  const what = event === "ends" ? "access" : "admin rights";
  const until = to ? `until the end of ${to}` : "with no end date";
  return `${person(extension)} keeps ${what} past ${from}, ${until}. Merging this after ${from} would give ${what} back.`;
}

function scheduleSections(own: OwnPart, effect: PullRequestEffect | undefined): Section[] {
  return [
    list("⏳ Extended", effect?.extended?.map(extensionLine) ?? [], RANK.access),
    list("🗓️ Scheduled", own.scheduled.map(eventLine), RANK.notes),
    list("No longer scheduled", own.unscheduled.map(eventLine), RANK.notes),
  ];
}

function foldedList(title: string, items: string[]): Section {
  return folded(`${title} (${items.length})`, { lines: items.map((item) => `- ${item}`), rank: RANK.extras });
}

/** `effect` is given for a pull request. */
export function planSections(plan: Plan, footer: Footer, effect?: PullRequestEffect | "unknown"): Section[] {
  const known = effect === "unknown" ? undefined : effect;
  const own = ownPart(plan, known);
  const isOwn = new Set(own.scheduled);
  const seats = plan.seats.map(({ license: name, before, after }) => row([license(name), before, after]));
  return [
    ...headline(plan, own, known),
    fixed(own.claimed.length > 0 && words.CLAIMED),
    fixed(!plan.state.found && `No state was found, ${words.NO_STATE}`),
    blockSection(plan),
    ...notices(plan, effect),
    ...changeSections(plan, own, known),
    folded("Old and new values", {
      open: tableHead("Person", "Field", "Old", "New"),
      lines: plan.changes.flatMap(valueRows),
      rank: RANK.values,
      isDetail: true,
    }),
    {
      open: tableHead("Licence seats", "Before", "After"),
      lines: plan.changes.length > 0 ? seats : [],
      rank: RANK.notes,
    },
    list(words.RELEASED, plan.released.map(literal), RANK.notes),
    list(words.AWAITING, plan.awaiting.map(person), RANK.warnings),
    foldedList("Brought under management", own.claimed.map(literal)),
    foldedList("Already scheduled", plan.scheduled.filter((event) => !isOwn.has(event)).map(eventLine)),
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

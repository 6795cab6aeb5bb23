// The people in a plan's page. Each has one line, under the heading that matters most.
import { groupBy } from "../../../lib/collections.ts";
import { type Change, grantsAdmin } from "../../model/change.ts";
import type { Extension, Plan, PullRequestEffect, Scheduled } from "../../model/plan.ts";
import { license, literal, person } from "../markdown.ts";
import { folded, list, RANK, type Section } from "../page.ts";
import { changeClause } from "./change-markdown.ts";
import type { OwnPart } from "./headline.ts";
import { scheduleClauses, type ValueFormat, withMovesJoined } from "./words.ts";

/** All that the page says about one person. */
interface PersonEntry {
  userName: string;
  name?: string;
  change?: Change;
  scheduled: Scheduled[];
  unscheduled: Scheduled[];
  extended: Extension[];
}

interface Heading {
  title: string;
  rank: number;
  fits(entry: PersonEntry): boolean;
}

/** A person goes under the first that fits. */
const HEADINGS: Heading[] = [
  { title: "⛔ Loses access", rank: RANK.leavers, fits: ({ change }) => change?.action === "deactivate" },
  {
    title: "🔑 Becomes an admin",
    rank: RANK.access,
    fits: ({ change }) => change !== undefined && grantsAdmin(change),
  },
  { title: "🔓 Gets access back", rank: RANK.access, fits: ({ change }) => change?.reactivates === true },
  { title: "📧 Gets a new address", rank: RANK.access, fits: ({ change }) => change?.movedFrom !== undefined },
  { title: "⏳ Extended", rank: RANK.access, fits: ({ extended }) => extended.length > 0 },
  { title: "Added or changed", rank: RANK.people, fits: ({ change }) => change !== undefined },
  { title: "🗓️ Scheduled", rank: RANK.notes, fits: ({ scheduled }) => scheduled.length > 0 },
  { title: "No longer scheduled", rank: RANK.notes, fits: () => true },
];

const AS_MARKDOWN: ValueFormat = { text: literal, license };

function entriesOf(plan: Plan, effect: PullRequestEffect | undefined): PersonEntry[] {
  const entries = new Map<string, PersonEntry>();
  function entryOf({ userName, name }: Pick<PersonEntry, "userName" | "name">): PersonEntry {
    const entry = entries.get(userName) ?? { userName, name, scheduled: [], unscheduled: [], extended: [] };
    entries.set(userName, entry);
    return entry;
  }
  for (const change of withMovesJoined(plan)) entryOf(change).change = change;
  for (const event of plan.scheduled) entryOf(event).scheduled.push(event);
  for (const event of effect?.unscheduled ?? []) entryOf(event).unscheduled.push(event);
  for (const extension of effect?.extended ?? []) entryOf(extension).extended.push(extension);
  return [...entries.values()];
}

function extensionClause({ event, from, to }: Extension): string {
  const what = event === "ends" ? "access" : "admin rights";
  const until = to ? `until the end of ${to}` : "with no end date";
  return `keeps ${what} past ${from}, ${until} (merging this after ${from} would give ${what} back)`;
}

function sentenceAbout(entry: PersonEntry): string {
  const { change, scheduled, unscheduled, extended } = entry;
  const isNotExtended = ({ event }: Scheduled) => !extended.some((extension) => extension.event === event);
  const hasLastDay = scheduled.some(({ event }) => event === "admin-ends" || event === "ends");
  const isPermanentAdmin = change && grantsAdmin(change) && !hasLastDay;
  const cancelled = scheduleClauses(unscheduled.filter(isNotExtended), AS_MARKDOWN).join("; ");
  const clauses = [
    ...(change ? [changeClause(change)] : []),
    ...(isPermanentAdmin ? ["the admin rights have no end date"] : []),
    ...extended.map(extensionClause),
    ...scheduleClauses(scheduled.filter(isNotExtended), AS_MARKDOWN, change),
  ];
  const sentence = `${person(entry)}${clauses.length > 0 ? " " : ""}${clauses.join("; ")}.`;
  return cancelled ? `${sentence} No longer scheduled: ~~${cancelled}~~.` : sentence;
}

function underHeadings(entries: PersonEntry[], prefix: string, line: (entry: PersonEntry) => string): Section[] {
  const groups = groupBy(entries, (entry) => HEADINGS.find(({ fits }) => fits(entry)));
  return HEADINGS.map((heading) => {
    const members = groups.get(heading) ?? [];
    const brief = members.map(
      ({ userName, change }) => `- ${literal(userName)}${change?.action === "create" ? " (new)" : ""}`,
    );
    return { ...list(`${prefix}${heading.title} (${members.length})`, members.map(line), heading.rank), brief };
  });
}

/** What the pull request itself changes comes first. What waits on its branch follows, since one apply does both. */
export function peopleSections(plan: Plan, own: OwnPart, effect: PullRequestEffect | undefined) {
  const ownChanges = new Set(own.changes);
  const ownItems = [...own.changes, ...own.scheduled, ...own.unscheduled, ...(effect?.extended ?? [])];
  const ownPeople = new Set(ownItems.map(({ userName }) => userName));
  const entries = entriesOf(plan, effect);
  const others = entries.filter(({ userName }) => !ownPeople.has(userName));

  // Someone with a date from this pull request may also have a change that is not from it.
  const line = (entry: PersonEntry) => {
    const isWaiting = entry.change && !ownChanges.has(entry.change);
    return sentenceAbout(entry) + (isWaiting ? ` _Already waiting on ${literal(effect?.branch ?? "")}._` : "");
  };
  const scheduledEarlier = others.filter(({ change }) => !change).map((entry) => `- ${line(entry)}`);
  return {
    own: underHeadings(
      entries.filter(({ userName }) => ownPeople.has(userName)),
      "",
      line,
    ),
    alreadyPlanned: underHeadings(
      others.filter(({ change }) => change),
      "Not from this pull request: ",
      line,
    ),
    scheduledEarlier: folded(`Already scheduled (${scheduledEarlier.length})`, {
      lines: scheduledEarlier,
      rank: RANK.extras,
    }),
  };
}

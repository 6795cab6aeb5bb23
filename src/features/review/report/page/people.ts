// Everyone with access or on leave under their manager, and then those without.

import { type Content, type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { groupBy } from "../../../../lib/collections.ts";
import { count } from "../../../../lib/text.ts";
import { collapsible, DECISION, detail, personLabel, SIGN_OFF, section, table, tag } from "../../html/components.ts";
import { formatNumber, licenses } from "../../html/values.ts";
import { mayHaveAccess, type Report, type ReportRow } from "../types.ts";
import { exceptionTag } from "./exceptions.ts";

/** Deeper teams stand beside their managers' teams: there is no room to indent them, and browsers limit nesting. */
const DEEPEST = 8;
/** With more people than this, only the top of the tree starts open. */
const MOST_UNFOLDED = 100;

interface ManagerGroup {
  /** The manager's address or external id. Empty for those who have none. */
  head: string;
  members: ReportRow[];
  below: ManagerGroup[];
}

const byName = new Intl.Collator("en").compare;
const managerOf = ({ reportsTo, manager }: ReportRow) => reportsTo ?? manager ?? "";

/** Moves every team that reports to `root`, at any depth, from `unplaced` into the tree. */
function placeTeamsBelow(root: ManagerGroup, unplaced: Map<string, ManagerGroup>): void {
  const queue = [{ team: root, parent: root, depth: 1 }];
  for (const { team, parent, depth } of queue) {
    for (const next of team.members.flatMap(({ userName }) => unplaced.get(userName) ?? [])) {
      unplaced.delete(next.head);
      parent.below.push(next);
      queue.push({ team: next, parent: depth + 1 < DEEPEST ? next : parent, depth: depth + 1 });
    }
  }
}

/** Each team is in it exactly once, also where a manager is missing or reporting lines go round in a circle. */
function treeOf(rows: ReportRow[]): ManagerGroup[] {
  const teams = [...groupBy(rows, managerOf)].map(([head, members]): ManagerGroup => ({ head, members, below: [] }));
  teams.sort((a, b) => Number(!a.head) - Number(!b.head) || byName(a.head, b.head));
  const hasManager = new Set(rows.filter(managerOf).map(({ userName }) => userName));
  const topTeams = teams.filter(({ head }) => !hasManager.has(head));
  const unplaced = new Map(teams.map((team) => [team.head, team]));
  return [...topTeams, ...teams].flatMap((root) => {
    if (!unplaced.delete(root.head)) return [];
    if (root.head) placeTeamsBelow(root, unplaced);
    return root;
  });
}

const everyoneIn = ({ members, below }: ManagerGroup): ReportRow[] => members.concat(below.flatMap(everyoneIn));

export function statusTags(row: ReportRow): Content {
  return [
    exceptionTag(row),
    row.management === "ignored" && tag("quiet", "Ignored"),
    row.away && tag(row.isOnLeave ? "warn" : "quiet", `On leave ${row.away.from} to ${row.away.until}`),
    row.isProtected && tag("quiet", "Protected"),
    row.endsOn && mayHaveAccess(row) && tag("quiet", `Last day ${row.endsOn}`),
  ];
}

function memberCells(row: ReportRow): Content[] {
  const admin = row.isAdmin && tag("admin", row.adminUntil ? `Admin until ${row.adminUntil}` : "Admin");
  return [
    personLabel(row),
    userText(row.title),
    licenses(row),
    userText(row.teams.join(", ")),
    [admin, statusTags(row)],
    DECISION.cell,
  ];
}

function teamBlock(team: ManagerGroup, accounts: Map<string, ReportRow>, openLevels: number): Html {
  const { head, members, below } = team;
  const manager = accounts.get(head);
  const everyone = everyoneIn(team);
  const size = `${count(members.length, head ? "direct report" : "account")}${below.length > 0 ? `, ${formatNumber(everyone.length)} in all` : ""}`;
  const flagged = everyone.filter(exceptionTag).length;
  const title = head
    ? html`<span data-manager>${personLabel(manager ?? { userName: head })}</span>`
    : html`<b>No manager</b>`;
  const notes = [
    head &&
      !(manager && mayHaveAccess(manager)) &&
      tag("warn", manager?.isOnLeave ? "Manager is on leave" : "Manager has no access"),
    flagged > 0 && html`<span class="screen">${tag("warn", count(flagged, "exception"))}</span>`,
  ];
  return html`<details class="team"${openLevels > 0 && html` open`}>
<summary>${title} ${notes}<span class="size">${size}</span></summary><div class="sheet">
${table("people", ["Person", "Title", "Licence", "Teams", "Notes", DECISION.heading], members.map(memberCells))}${SIGN_OFF}</div>
${below.map((each) => teamBlock(each, accounts, openLevels - 1))}</details>\n`;
}

function inactiveAccounts(rows: ReportRow[]): Content {
  const cells = rows.map((row) => [
    personLabel(row),
    userText(row.title),
    row.endsOn,
    row.lastChange && [row.lastChange.time.slice(0, 10), detail(row.lastChange.action)],
    [row.management === "unmanaged" && tag("quiet", "Unmanaged"), statusTags(row)],
  ]);
  const headings = ["Person", "Title", "Last day", "Last change", "Notes"];
  return (
    rows.length > 0 && collapsible(`${count(rows.length, "account")} without access`, table("closed", headings, cells))
  );
}

export function peopleSection({ users }: Report): Html {
  const sorted = users.toSorted((a, b) => byName(a.name ?? a.userName, b.name ?? b.userName));
  const present = sorted.filter((row) => mayHaveAccess(row) || row.isOnLeave);
  const accounts = new Map(users.map((row) => [row.userName, row]));
  return section(
    "people",
    "Everyone, by manager",
    "Managers: check that each of your people still needs their access and licence.",
    html`<p class="controls" hidden><button type="button" data-open="all">Open all</button> <button type="button" data-open="none">Fold all</button></p>`,
    treeOf(present).map((team) => teamBlock(team, accounts, present.length > MOST_UNFOLDED ? 1 : DEEPEST)),
    inactiveAccounts(sorted.filter(({ status, isOnLeave }) => status === "inactive" && !isOnLeave)),
  );
}

// Everyone with access under their manager, and then those without.

import { type Content, type Html, html } from "../../../core/output/html.ts";
import { count } from "../../../lib/text.ts";
import { mayHaveAccess, type Review, type ReviewRow } from "../report/types.ts";
import { exceptionTag } from "./exceptions.ts";
import { aside, DECISION, figure, fold, licenses, own, SIGN_OFF, section, table, tag, who } from "./parts.ts";

/** Deeper teams stand beside their managers' teams: there is no room to indent them, and browsers limit nesting. */
const DEEPEST = 8;
/** With more people than this, only the top of the tree starts open. */
const MOST_UNFOLDED = 100;

interface Team {
  /** The manager's address or external id. Empty for those who have none. */
  head: string;
  members: ReviewRow[];
  below: Team[];
}

const byName = new Intl.Collator("en").compare;
const managerOf = ({ reportsTo, manager }: ReviewRow) => reportsTo ?? manager ?? "";

/** Each team is in it exactly once, also where a manager is missing or reporting lines go round in a circle. */
function treeOf(rows: ReviewRow[]): Team[] {
  const teams = new Map<string, Team>();
  for (const row of rows) {
    const head = managerOf(row);
    const team = teams.get(head) ?? { head, members: [], below: [] };
    teams.set(head, team);
    team.members.push(row);
  }
  const managed = new Set(rows.flatMap((row) => (managerOf(row) ? row.userName : [])));
  const all = [...teams.values()].sort((a, b) => Number(!a.head) - Number(!b.head) || byName(a.head, b.head));
  const placed = new Set<Team>();
  const roots: Team[] = [];
  for (const root of [...all.filter(({ head }) => !managed.has(head)), ...all]) {
    if (placed.has(root)) continue;
    placed.add(root);
    roots.push(root);
    const queue = root.head ? [{ team: root, holder: root, depth: 1 }] : [];
    for (const { team, holder, depth } of queue) {
      for (const { userName } of team.members) {
        const next = teams.get(userName);
        if (!next || placed.has(next)) continue;
        placed.add(next);
        holder.below.push(next);
        queue.push({ team: next, holder: depth + 1 < DEEPEST ? next : holder, depth: depth + 1 });
      }
    }
  }
  return roots;
}

const everyoneIn = ({ members, below }: Team): ReviewRow[] => members.concat(below.flatMap(everyoneIn));

export function standing(row: ReviewRow): Content {
  return [
    exceptionTag(row),
    row.management === "ignored" && tag("quiet", "Ignored"),
    row.isProtected && tag("quiet", "Protected"),
    row.endsOn && mayHaveAccess(row) && tag("quiet", `Last day ${row.endsOn}`),
  ];
}

function memberCells(row: ReviewRow): Content[] {
  const admin = row.isAdmin && tag("admin", row.adminUntil ? `Admin until ${row.adminUntil}` : "Admin");
  return [who(row), own(row.title), licenses(row), own(row.teams.join(", ")), [admin, standing(row)], DECISION.cell];
}

function teamBlock(team: Team, accounts: Map<string, ReviewRow>, openLevels: number): Html {
  const { head, members, below } = team;
  const manager = accounts.get(head);
  const everyone = everyoneIn(team);
  const size = `${count(members.length, head ? "direct report" : "account")}${below.length > 0 ? `, ${figure(everyone.length)} in all` : ""}`;
  const flagged = everyone.filter(exceptionTag).length;
  const title = head
    ? html`<span data-manager>${who(manager ?? { name: null, userName: head })}</span>`
    : html`<b>No manager</b>`;
  const notes = [
    head && !(manager && mayHaveAccess(manager)) && tag("warn", "Manager has no access"),
    flagged > 0 && html`<span class="screen">${tag("warn", count(flagged, "exception"))}</span>`,
  ];
  return html`<details class="team"${openLevels > 0 && html` open`}>
<summary>${title} ${notes}<span class="size">${size}</span></summary><div class="sheet">
${table("people", ["Person", "Title", "Licence", "Teams", "Notes", DECISION.heading], members.map(memberCells))}${SIGN_OFF}</div>
${below.map((each) => teamBlock(each, accounts, openLevels - 1))}</details>\n`;
}

function closedAccounts(rows: ReviewRow[]): Content {
  const cells = rows.map((row) => [
    who(row),
    own(row.title),
    row.endsOn,
    row.lastChange && [row.lastChange.time.slice(0, 10), aside(row.lastChange.action)],
    [row.management === "unmanaged" && tag("quiet", "Unmanaged"), standing(row)],
  ]);
  const headings = ["Person", "Title", "Last day", "Last change", "Notes"];
  return rows.length > 0 && fold(`${count(rows.length, "account")} without access`, table("closed", headings, cells));
}

export function peopleSection({ users }: Review): Html {
  const sorted = users.toSorted((a, b) => byName(a.name ?? a.userName, b.name ?? b.userName));
  const withAccess = sorted.filter(mayHaveAccess);
  const accounts = new Map(users.map((row) => [row.userName, row]));
  return section(
    "people",
    "Everyone, by manager",
    "Managers: check that each of your people still needs their access and licence.",
    html`<p class="controls" hidden><button type="button" data-open="all">Open all</button> <button type="button" data-open="none">Fold all</button></p>`,
    treeOf(withAccess).map((team) => teamBlock(team, accounts, withAccess.length > MOST_UNFOLDED ? 1 : DEEPEST)),
    closedAccounts(sorted.filter(({ status }) => status === "inactive")),
  );
}

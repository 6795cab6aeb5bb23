// A Mermaid chart of the reporting lines that a plan moves.

import { clip, people } from "../../../lib/text.ts";
import { type Change, changeTo } from "../../model/change.ts";
import { plain } from "../escape.ts";
import { folded, RANK, type Section } from "../page.ts";

// Together these keep a chart readable, and well within GitHub's 50,000 characters and 500 edges.
const MOST_PEOPLE = 30;
const LONGEST_LABEL = 40;

/** Mermaid obeys directives and the word "direction" even inside quotes, so little is left as it is. */
function label(text: string): string {
  const shown = clip(plain(text), LONGEST_LABEL);
  return shown.replace(/[^\p{L}\p{N} ]|(?<=direction) /gu, (character) => `#${character.codePointAt(0)};`);
}

function managerIn(change: Change, side: "old" | "new"): string | undefined {
  const [email, id] = (["managerEmail", "managerExternalId"] as const).map((field) => {
    const edit = changeTo(change, field);
    return edit ? edit[side] : change.desired[field];
  });
  return email ? String(email) : id ? `id ${id}` : undefined;
}

function managerChangeOf(change: Change): { userName: string; from?: string; to?: string }[] {
  const from = managerIn(change, "old");
  const to = managerIn(change, "new");
  return change.action === "create" || from === to ? [] : [{ userName: change.userName, from, to }];
}

export function reportingChart(changes: Change[]): Section {
  const moves = changes.flatMap(managerChangeOf);
  const names = new Map(changes.map(({ userName, name }) => [userName, name]));
  const ids = new Map<string, string>();
  function node(who: string): string {
    if (!ids.has(who)) ids.set(who, `n${ids.size}`);
    return ids.get(who) as string;
  }
  const edges = moves
    .slice(0, MOST_PEOPLE)
    .flatMap(({ userName, from, to }) => [
      ...(from ? [`  ${node(from)} -.- ${node(userName)}`] : []),
      ...(to ? [`  ${node(userName)} --> ${node(to)}`] : []),
    ]);
  const nodes = [...ids].map(([who, id]) => `  ${id}["${label(names.get(who) ?? who)}"]`);
  const rest = moves.length > MOST_PEOPLE ? ` The first ${MOST_PEOPLE} people are shown.` : "";
  const legend = `A dotted line comes from the old manager, and an arrow points to the new one.${rest}\n`;
  // One line, so that a page which is short of room never cuts the chart in two.
  const chart = [legend, "```mermaid", "flowchart LR", ...nodes, ...edges, "```"].join("\n");
  return folded(`Reporting lines that move (${people(moves.length)})`, {
    lines: moves.length > 0 ? [chart] : [],
    rank: RANK.extras,
    isDetail: true,
  });
}

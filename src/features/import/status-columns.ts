// What the status columns of a row say, taken together.
import type { ImportConfig } from "../../core/model/config.ts";
import { error, warning } from "../../lib/problem.ts";
import type { SheetRow } from "../../lib/spreadsheet/table.ts";
import type { Layout } from "./columns.ts";
import type { SheetProblem } from "./refusal.ts";
import { type Column, cellOf } from "./sheet.ts";
import { isClosed, isTick, letterCodes, type Status, speaksOfLeavers, statusWord, yesOrNo } from "./statuses.ts";
import { ideasOf, isNegated } from "./vocabulary.ts";
import { remembering, squashed } from "./words.ts";

export const STATUS_CHOICE = "active or inactive";

interface StatusColumn {
  column: Column;
  meaning: "isActive" | "employment" | "closed";
  /** Undefined for a word that is not known. */
  read(text: string): Status | undefined;
}

/** A status, with the cell that gave it. */
export interface Said {
  status: Status;
  header: string;
  text: string;
}

/** Where columns differ without contradicting each other, the one that says most. */
const PRECEDENCE: Status[] = ["left", "inactive", "leaving", "away", "pending", "active"];

function wordReader(column: Column, meaning: StatusColumn["meaning"], config: ImportConfig): StatusColumn["read"] {
  const configured = new Map(Object.entries(config.statuses).map(([word, status]) => [squashed(word), status]));
  const ideas = ideasOf(column.header);
  const isMapped = squashed(config.columns.isActive ?? "") === squashed(column.header);
  const letters = letterCodes(column.values);
  // Some systems leave the cell empty for "no", which cannot be told from "not filled in".
  const mayOmitNo = ideas.has("active") && (ideas.has("status") || column.values.some(isTick));
  const omitsNo = mayOmitNo && column.values.length > 0 && column.values.every((value) => yesOrNo(value, true));
  return remembering((text) => {
    if (!text) return omitsNo ? "pending" : "silent";
    const answer = isNegated(column.header) ? undefined : yesOrNo(text, meaning === "closed" || ideas.has("active"));
    // `N: inactive` is meant for the status column, and would turn "Suspended: N" upside down.
    const isForOtherColumn = meaning === "closed" && answer !== undefined && !isMapped;
    const mapped = isForOtherColumn ? undefined : configured.get(squashed(text));
    if (mapped) return mapped === "unchanged" ? "away" : mapped;
    if (answer === undefined) return statusWord(text) ?? letters?.get(squashed(text));
    // Not to be blocked is no reason to be let in again.
    if (meaning === "closed") return answer ? "inactive" : "silent";
    return answer ? "active" : "inactive";
  });
}

export function statusColumns(layout: Layout, config: ImportConfig): StatusColumn[] {
  return (["isActive", "employment", "closed"] as const).flatMap((meaning) =>
    layout[meaning].map((column) => ({ column, meaning, read: wordReader(column, meaning, config) })),
  );
}

/** Whether a column tells those who are here from those who are not, as one that only says Full-Time does not. */
export function tellsWhoLeft({ column, meaning, read }: StatusColumn): boolean {
  return column.values.some((value) => meaning === "closed" || read(value) !== "silent");
}

export function readStatus(row: SheetRow, columns: StatusColumn[], problems: SheetProblem[]): Said | undefined {
  const cells = columns.map(({ column, meaning, read }) => {
    const text = cellOf(row, column);
    return { header: column.header, meaning, text, status: read(text) };
  });
  const said = PRECEDENCE.flatMap((status) => cells.filter((cell) => cell.status === status));
  for (const { header, meaning, text, status } of cells) {
    if (status || (meaning === "employment" && isClosed(said[0]?.status))) continue;
    // Employment Status holds all sorts, and can be spared where another column speaks.
    const canBeSpared = meaning === "employment" && said.length > 0 && !speaksOfLeavers(text);
    const message = `${header}: \`${text}\` is not a known status`;
    const remedy = "Say what it means in import.statuses: active, inactive or unchanged.";
    if (canBeSpared) problems.push(warning(`${message}, so ${said[0]?.header} alone was read`, remedy, row.place));
    else problems.push({ ...error(message, remedy, row.place), fix: { statuses: { [text]: STATUS_CHOICE } } });
  }

  const closedBy = said.find(({ status, meaning }) => isClosed(status) && meaning !== "employment") ?? said[0];
  // An employee's account may be closed. An open one of someone who has left is for a person to look at.
  const mayContradict = (meaning: string) => closedBy?.meaning === "employment" || meaning === closedBy?.meaning;
  const open = said.find(({ status, meaning }) => status === "active" && mayContradict(meaning));
  if (closedBy && isClosed(closedBy.status) && open) {
    const message = `the columns ${open.header} and ${closedBy.header} disagree: \`${open.text}\` and \`${closedBy.text}\``;
    problems.push(
      error(message, "Make them agree, or name the one that counts in import.columns.isActive.", row.place),
    );
  }
  return said[0] as Said | undefined;
}

// What the status columns of a row say, taken together.

import type { ImportConfig } from "../../../core/model/config.ts";
import { error, type Place, warning } from "../../../lib/problem.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { isNegated } from "../columns/vocabulary.ts";
import type { SheetProblem } from "../problems.ts";
import { cellOf, type SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { memoize, normalize } from "../words.ts";
import {
  isInactive,
  isTick,
  letterCodes,
  mentionsLeavers,
  type StaffStatus,
  statusWord,
  yesOrNo,
} from "./status-words.ts";

export const STATUS_CHOICE = "active or inactive";

export interface StatusColumn {
  column: SheetColumn;
  meaning: "isActive" | "employment" | "inactive";
  /** Undefined for a word that is not known. */
  read(text: string): StaffStatus | undefined;
}

/** A status, with the cell that gave it. */
export interface StatusCell {
  status: StaffStatus;
  meaning: StatusColumn["meaning"];
  header: string;
  text: string;
}

/** Where columns differ without contradicting each other, the one that says most. */
const PRECEDENCE: StaffStatus[] = ["left", "inactive", "leaving", "away", "pending", "active"];

/** Some systems leave the cell empty for "no", which cannot be told from "not filled in". */
function omitsNo({ concepts, values }: SheetColumn): boolean {
  const mayOmitNo = concepts.has("active") && (concepts.has("status") || values.some(isTick));
  return mayOmitNo && values.length > 0 && values.every((value) => yesOrNo(value, true));
}

function statusOfAnswer(isYes: boolean, meaning: StatusColumn["meaning"]): StaffStatus {
  // Not to be blocked is no reason to be let in again.
  if (meaning === "inactive") return isYes ? "inactive" : "neutral";
  return isYes ? "active" : "inactive";
}

function statusReader(column: SheetColumn, meaning: StatusColumn["meaning"], config: ImportConfig) {
  const configured = new Map(Object.entries(config.statuses).map(([word, status]) => [normalize(word), status]));
  const isQuestion = meaning === "inactive" || column.concepts.has("active");
  const isMapped = normalize(config.columns.isActive ?? "") === normalize(column.header);
  const letters = letterCodes(column.values);
  return memoize((text: string): StaffStatus | undefined => {
    if (!text) return omitsNo(column) ? "pending" : "neutral";
    const answer = isNegated(column.header) ? undefined : yesOrNo(text, isQuestion);
    // `N: inactive` is meant for the status column, and would turn "Suspended: N" upside down.
    if (meaning === "inactive" && answer !== undefined && !isMapped) return statusOfAnswer(answer, meaning);
    const mapped = configured.get(normalize(text));
    if (mapped) return mapped === "unchanged" ? "away" : mapped;
    if (answer !== undefined) return statusOfAnswer(answer, meaning);
    return statusWord(text) ?? letters?.get(normalize(text));
  });
}

export function statusColumns({ mapping, config }: ImportContext): StatusColumn[] {
  return (["isActive", "employment", "inactive"] as const).flatMap((meaning) =>
    mapping[meaning].map((column) => ({ column, meaning, read: statusReader(column, meaning, config.import) })),
  );
}

/** Whether the config says what this status means. */
export function isConfigured(cell: StatusCell | undefined, { statuses }: ImportConfig): boolean {
  return cell !== undefined && Object.keys(statuses).some((word) => normalize(word) === normalize(cell.text));
}

/** Whether a column tells those who are here from those who are not, as one that only says Full-Time does not. */
export function tellsWhoLeft({ column, meaning, read }: StatusColumn): boolean {
  return column.values.some((value) => meaning === "inactive" || read(value) !== "neutral");
}

/** Employment Status holds all sorts of words, so an unknown one there matters less where another column is known. */
function unknownStatus({ header, text, meaning }: Omit<StatusCell, "status">, place: Place, known?: StatusCell) {
  if (meaning === "employment" && isInactive(known?.status)) return [];
  const message = `${header}: \`${text}\` is not a known status`;
  const remedy = "Say what it means in import.statuses: active, inactive or unchanged.";
  if (meaning === "employment" && known && !mentionsLeavers(text)) {
    return [warning(`${message}, so ${known.header} alone was read`, remedy, place)];
  }
  return [{ ...error(message, remedy, place), fix: { statuses: { [text]: STATUS_CHOICE } } }];
}

/** An employee's account may be disabled. An active account of someone who has left is for a person to look at. */
function contradiction(cells: StatusCell[], place: Place): SheetProblem[] {
  const inactives = cells.filter(({ status }) => isInactive(status));
  const inactive = inactives.find(({ meaning }) => meaning !== "employment") ?? inactives[0];
  if (!inactive) return [];
  const actives = cells.filter(({ status }) => status === "active");
  const active = actives.find(({ meaning }) => inactive.meaning === "employment" || meaning === inactive.meaning);
  if (!active) return [];
  const message = `the columns ${active.header} and ${inactive.header} disagree: \`${active.text}\` and \`${inactive.text}\``;
  return [error(message, "Make them agree, or name the one that counts in import.columns.isActive.", place)];
}

export function readStatus(row: SheetRow, columns: StatusColumn[], problems: SheetProblem[]): StatusCell | undefined {
  const cells = columns.map(({ column, meaning, read }) => {
    const text = cellOf(row, column);
    return { header: column.header, meaning, text, status: read(text) };
  });
  const known = PRECEDENCE.flatMap((status) => cells.filter((cell): cell is StatusCell => cell.status === status));
  for (const cell of cells) if (!cell.status) problems.push(...unknownStatus(cell, row.place, known[0]));
  problems.push(...contradiction(known, row.place));
  return known[0];
}

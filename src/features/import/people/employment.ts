// Whether someone is employed, has left or is yet to start, from the status and the dates of their rows.

import { isError, type ProblemText, warning } from "../../../lib/problem.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { dateReader, daysBetween, isFileTime } from "../cells/dates.ts";
import { readStatus, STATUS_CHOICE, type StatusCell, statusColumns } from "../cells/status.ts";
import { isInactive } from "../cells/status-words.ts";
import type { ColumnMap } from "../columns/mapping.ts";
import type { Fixable, SheetProblem } from "../problems.ts";
import { cellOf, type SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { memoize } from "../words.ts";

/** An end this soon before a start is more likely an offer that fell through than an earlier employment. */
export const SHORTEST_BREAK_DAYS = 90;

type ReportError = (problem: ProblemText & Fixable) => void;

/** One period of work, from a start to an end. */
export interface Employment {
  /** `undecided` neither gives access nor removes it. */
  phase: "employed" | "starting" | "left" | "undecided";
  statusCell?: StatusCell;
  startsOn?: string;
  endsOn?: string;
  /** The end of the employment before this one. */
  endedBefore?: string;
}

interface EmploymentDates {
  startsOn?: string;
  isRehire: boolean;
  ends: string[];
  likelyEnds: string[];
}

const isStaying = (cell?: StatusCell) => cell?.status === "active" || cell?.status === "away";

/** Tells the end of this employment from that of an earlier one. */
function splitEnds({ startsOn = "", isRehire, ends, likelyEnds }: EmploymentDates, stays: boolean, today: string) {
  const isEarlier = (end: string) => end < startsOn || (stays && isRehire && end === startsOn);
  const sorted = [...ends, ...likelyEnds.filter((end) => !stays || end >= today)].sort();
  return { endsOn: sorted.find((end) => !isEarlier(end)), endedBefore: sorted.findLast(isEarlier) };
}

function phaseOf({ statusCell, startsOn, endsOn }: Omit<Employment, "phase">, isReturning: boolean, today: string) {
  const status = statusCell?.status;
  if (endsOn && endsOn < today) return "left";
  if (startsOn && startsOn > today) return status === "left" && !isReturning ? "left" : "starting";
  if (isInactive(status)) return "left";
  return status === "away" || status === "pending" ? "undecided" : "employed";
}

function checkStatusAgainstEnd(cell: StatusCell, endsOn: string | undefined, today: string, report: ReportError): void {
  if (isStaying(cell) && endsOn && endsOn < today) {
    const state = cell.status === "active" ? "active" : "on leave";
    const remedy = "Correct the status, or empty the end date. For a rehire, export the rehire date too.";
    report({ message: `this person is ${state}, but their end date ${endsOn} has passed`, remedy });
  }
  if (cell.status === "leaving" && !endsOn) {
    report({
      message: `${cell.header}: \`${cell.text}\` does not say whether they have left yet`,
      remedy: "Export the end date too, or say what the word means in import.statuses.",
      fix: { statuses: { [cell.text]: STATUS_CHOICE } },
    });
  }
}

function toEmployment(dates: EmploymentDates, today: string, report: ReportError, statusCell?: StatusCell): Employment {
  const { startsOn = "" } = dates;
  const { endsOn, endedBefore } = splitEnds(dates, isStaying(statusCell), today);
  const isReturning = dates.isRehire || daysBetween(endedBefore ?? startsOn, startsOn) > SHORTEST_BREAK_DAYS;
  const mayNeverHaveStarted = endedBefore && !endsOn && !isReturning && !isStaying(statusCell);
  if (mayNeverHaveStarted && isInactive(statusCell?.status)) return { phase: "left", statusCell };
  if (mayNeverHaveStarted) {
    const remedy = "If they are back, empty the end date. If they never started, empty the start date.";
    report({ message: `the end date ${endedBefore} is just before the start date ${startsOn}`, remedy });
  }
  if (statusCell) checkStatusAgainstEnd(statusCell, endsOn, today, report);
  const facts = { statusCell, startsOn: dates.startsOn, endsOn, endedBefore };
  return { phase: phaseOf(facts, isReturning, today), ...facts };
}

function readDates(mapping: ColumnMap, datesIn: (columns: SheetColumn[]) => string[]): EmploymentDates {
  const hires = datesIn(mapping.startsOn);
  const rehires = datesIn(mapping.rehire);
  const ends = datesIn(mapping.endsOn);
  const likelyEnds = datesIn(mapping.likelyEnd);
  // It matters only to someone with an end date, so for the others it need not even be readable.
  const restarts = ends[0] ? datesIn(mapping.otherStart).filter((date) => ends.every((end) => end < date)) : [];
  const startsOn = [...hires, ...rehires, ...restarts].sort().at(-1);
  const isRehire = rehires.some((date) => date === startsOn && !hires.includes(date));
  return { startsOn, isRehire, ends, likelyEnds };
}

export function employmentReader(context: ImportContext) {
  const { mapping, today } = context;
  const statuses = statusColumns(context);
  const readerFor = memoize((column: SheetColumn) => dateReader(column, context));

  return (row: SheetRow, problems: SheetProblem[]): Employment => {
    const report: ReportError = (problem) => problems.push({ severity: "error", ...row.place, ...problem });
    const dateIn = (column: SheetColumn) => {
      const date = readerFor(column)(cellOf(row, column));
      if (typeof date === "string") return date;
      if (date) report({ ...date, message: `${column.header}: ${date.message}` });
      return [];
    };
    const known = problems.length;
    const statusCell = readStatus(row, statuses, problems);
    const dates = readDates(mapping, (columns) => columns.flatMap(dateIn));
    const isUnreadable = problems.slice(known).some(isError);
    if (isUnreadable) return { phase: isInactive(statusCell?.status) ? "left" : "undecided", statusCell };

    // Active Directory lets nobody in after this day, but goes on calling the account enabled.
    const [expiry] = mapping.likelyEnd.filter((column) => isFileTime(cellOf(row, column))).flatMap(dateIn);
    const hasExpired = expiry !== undefined && expiry < today && isStaying(statusCell);
    const employment = toEmployment(dates, today, report, hasExpired ? undefined : statusCell);
    const overdue = dates.likelyEnds.find((end) => end < today && end >= (dates.startsOn ?? ""));
    if (overdue && statusCell && employment.phase !== "left") {
      const message = `${statusCell.header} says \`${statusCell.text}\`, so the date ${overdue} was not used as an end date`;
      problems.push(warning(message, "If they have left, correct the status.", row.place));
    }
    return employment;
  };
}

export function quoteStatus({ statusCell: cell }: Employment): string {
  return cell?.text ? `\`${cell.header}: ${cell.text}\`` : `an empty \`${cell?.header}\``;
}

// Whether someone is here, has left or is yet to start, from the status and the dates of their rows.

import type { UserFilesContext } from "../../core/users/context.ts";
import { error, isError, warning } from "../../lib/problem.ts";
import type { SheetRow } from "../../lib/spreadsheet/table.ts";
import type { Layout } from "./columns.ts";
import { dateReader, daysBetween } from "./dates.ts";
import type { SheetProblem } from "./refusal.ts";
import { type Column, cellOf, type Sheet } from "./sheet.ts";
import { readStatus, type Said, STATUS_CHOICE, statusColumns } from "./status-columns.ts";
import { isClosed } from "./statuses.ts";

/** An end this soon before a start is more likely an offer that fell through than an earlier engagement. */
export const SHORTEST_BREAK_DAYS = 90;

/** One spell of work. */
export interface Engagement {
  /** `undecided` neither opens access nor closes it. */
  phase: "here" | "starting" | "left" | "undecided";
  said?: Said;
  startsOn?: string;
  endsOn?: string;
  /** The end of the engagement before this one. */
  endedBefore?: string;
}

interface Dates {
  start?: string;
  isRehire: boolean;
  ends: string[];
  likelyEnds: string[];
}

type Complain = (message: string, remedy: string, fix?: SheetProblem["fix"]) => void;

function phaseOf({ said, startsOn, endsOn }: Omit<Engagement, "phase">, isReturning: boolean, today: string) {
  const status = said?.status;
  if (endsOn && endsOn < today) return "left";
  if (startsOn && startsOn > today) return status === "left" && !isReturning ? "left" : "starting";
  if (isClosed(status)) return "left";
  return status === "away" || status === "pending" ? "undecided" : "here";
}

function settle(said: Said | undefined, dates: Dates, today: string, complain: Complain): Engagement {
  const { start: startsOn, isRehire } = dates;
  const isStaying = said?.status === "active" || said?.status === "away";
  const isEarlier = (end: string) =>
    startsOn !== undefined && (end < startsOn || (isStaying && isRehire && end === startsOn));
  const ends = [...dates.ends, ...dates.likelyEnds.filter((end) => !isStaying || end >= today)].sort();
  const [endsOn, endedBefore] = [ends.find((end) => !isEarlier(end)), ends.findLast(isEarlier)];

  const isReturning =
    isRehire || Boolean(startsOn && endedBefore && daysBetween(endedBefore, startsOn) > SHORTEST_BREAK_DAYS);
  if (endedBefore && !endsOn && !isReturning && !isStaying) {
    if (isClosed(said?.status)) return { phase: "left", said };
    const remedy = "If they are back, empty the end date. If they never started, empty the start date.";
    complain(`the end date ${endedBefore} is just before the start date ${startsOn}`, remedy);
  }
  if (isStaying && endsOn && endsOn < today) {
    const state = said.status === "active" ? "active" : "on leave";
    complain(
      `this person is ${state}, but their end date ${endsOn} has passed`,
      "Correct the one, or empty the other. For a rehire, export the rehire date too.",
    );
  }
  if (said?.status === "leaving" && !endsOn) {
    const remedy = "Export the end date too, or say what the word means in import.statuses.";
    const fix = { statuses: { [said.text]: STATUS_CHOICE } };
    complain(`${said.header}: \`${said.text}\` does not say whether they have gone yet`, remedy, fix);
  }
  return { phase: phaseOf({ said, startsOn, endsOn }, isReturning, today), said, startsOn, endsOn, endedBefore };
}

export function engagementReader(sheet: Sheet, layout: Layout, context: UserFilesContext) {
  const { config, today } = context;
  const statuses = statusColumns(layout, config.import);
  const dated = [layout.startsOn, layout.otherStart, layout.rehire, layout.endsOn, layout.likelyEnd].flat();
  const readers = new Map(dated.map((column) => [column, dateReader(column, sheet.columns, context)]));

  return (row: SheetRow, problems: SheetProblem[]): Engagement => {
    const complain: Complain = (message, remedy, fix) => problems.push({ ...error(message, remedy, row.place), fix });
    const datesIn = (columns: Column[]) =>
      columns.flatMap((column) => {
        const text = cellOf(row, column);
        const date = text ? readers.get(column)?.(text) : null;
        if (date && typeof date !== "string")
          complain(`${column.header}: ${date.message}`, date.remedy ?? "", date.fix);
        return typeof date === "string" ? date : [];
      });
    const known = problems.length;
    const said = readStatus(row, statuses, problems);
    const [hires, rehires] = [datesIn(layout.startsOn), datesIn(layout.rehire)];
    const [ends, likelyEnds] = [datesIn(layout.endsOn), datesIn(layout.likelyEnd)];
    // It matters only to someone with an end date, so for the others it need not even be readable.
    const restarts = ends[0] ? datesIn(layout.otherStart).filter((date) => ends.every((end) => end < date)) : [];
    const start = [...hires, ...rehires, ...restarts].sort().at(-1);
    const isRehire = start !== undefined && rehires.includes(start) && !hires.includes(start);
    const dates = { start, isRehire, ends, likelyEnds };
    if (problems.slice(known).some(isError)) return { phase: isClosed(said?.status) ? "left" : "undecided", said };

    const engagement = settle(said, dates, today, complain);
    const overdue = likelyEnds.find((end) => end < today && end >= (start ?? ""));
    if (overdue && said && engagement.phase !== "left") {
      const message = `${said.header} says \`${said.text}\`, so the date ${overdue} was not taken for an end date`;
      problems.push(warning(message, "If they have left, correct the status.", row.place));
    }
    return engagement;
  };
}

/** Of two rows for one person, the one that counts. Undefined if nothing tells them apart, or they overlap. */
export function latestOf<Entry extends { engagement: Engagement }>(a: Entry, b: Entry): Entry | undefined {
  const order = ({ engagement }: Entry) => `${engagement.startsOn ?? ""} ${engagement.endsOn ?? "open"}`;
  const [older, newer] = order(a) <= order(b) ? [a, b] : [b, a];
  const [before, after] = [older.engagement, newer.engagement];
  if (before.phase === "left" && after.phase === "left") return newer;

  const [gone, staying] = before.phase === "left" ? [older, newer] : [newer, older];
  if (gone.engagement.phase === "left") {
    const [{ startsOn: began, endsOn: ended }, { startsOn: resumed }] = [gone.engagement, staying.engagement];
    const isLater = began && resumed ? resumed > began : ended && (!resumed || resumed > ended);
    return isLater ? { ...staying, engagement: { ...staying.engagement, endedBefore: ended } } : undefined;
  }
  if (!before.startsOn || !after.startsOn || before.startsOn === after.startsOn) return undefined;
  if (after.phase !== "starting") return newer;
  // Their access runs on, unless there is a gap; a later import then takes up the next engagement.
  const hasGap = before.endsOn && daysBetween(before.endsOn, after.startsOn) > 1;
  return hasGap ? older : { ...older, engagement: { ...before, endsOn: after.endsOn } };
}

// Several rows for one person: a rehire, one contract after another, or a transfer between two companies.
import { USER_KEYS } from "../../../core/model/keys.ts";
import { sameValue } from "../../../core/model/user.ts";
import { groupBy } from "../../../lib/collections.ts";
import { error, isError, warning } from "../../../lib/problem.ts";
import { compareText } from "../../../lib/text.ts";
import { daysBetween } from "../cells/dates.ts";
import { isIgnored } from "../columns/mapping.ts";
import { headerWords } from "../columns/vocabulary.ts";
import type { SheetProblem } from "../problems.ts";
import { cellOf, type SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { hasLeft, type StaffRecord } from "./records.ts";

const COMPANY =
  /^(legal |payroll )?(company|co|entity|employer|subsidiary|gesellschaft|firma|societe|empresa|bedrijf)( (code|id|name|number|no))?$/;
const TRANSFER = /\btransf[eé]r|\b(xfer|intercompany|versetzung|mutation|traslado|overplaatsing)\b/i;

/** The columns that can show a transfer. Their values are compared, and never shown. */
interface TransferColumns {
  companies: SheetColumn[];
  reasons: SheetColumn[];
}

function transferColumns({ sheet, config }: ImportContext): TransferColumns {
  const matching = (pattern: RegExp) =>
    sheet.columns.filter(
      (column) => !isIgnored(column, config.import) && pattern.test(headerWords(column.header).join(" ")),
    );
  return {
    companies: matching(COMPANY),
    reasons: matching(/reason|status|action|event|termin|grund|motif|motivo|reden/),
  };
}

function isDuplicate(a: StaffRecord, b: StaffRecord): boolean {
  const dates = ({ employment }: StaffRecord) => [employment.phase, employment.startsOn, employment.endsOn].join();
  return dates(a) === dates(b) && USER_KEYS.every((key) => sameValue(a.profile[key], b.profile[key]));
}

/** The row that is still open counts only if it began after the other. */
function afterEnded(ended: StaffRecord, open: StaffRecord): StaffRecord | undefined {
  const { startsOn: began, endsOn } = ended.employment;
  const { startsOn: resumed } = open.employment;
  const isLater = began && resumed ? resumed > began : endsOn && (!resumed || resumed > endsOn);
  return isLater ? { ...open, employment: { ...open.employment, endedBefore: endsOn } } : undefined;
}

/** Of two rows for one person, the one that counts. Undefined if nothing tells them apart, or they overlap. */
function latestOf(a: StaffRecord, b: StaffRecord): StaffRecord | undefined {
  const order = ({ employment }: StaffRecord) => `${employment.startsOn ?? ""} ${employment.endsOn ?? "open"}`;
  const older = order(a) <= order(b) ? a : b;
  const newer = older === a ? b : a;
  const { employment: before } = older;
  const { employment: after } = newer;
  if (before.phase === "left") return after.phase === "left" ? newer : afterEnded(older, newer);
  if (after.phase === "left") return afterEnded(newer, older);
  if (!before.startsOn || !after.startsOn || before.startsOn === after.startsOn) return undefined;
  if (after.phase !== "starting") return newer;
  // Their access runs on, unless there is a gap; a later import then takes up the next employment.
  const hasGap = before.endsOn && daysBetween(before.endsOn, after.startsOn) > 1;
  return hasGap ? older : { ...older, employment: { ...before, endsOn: after.endsOn } };
}

/** A transfer keeps the hire date, so the dates cannot tell which row is the latest. Returns the one that stays. */
function afterTransfer(rows: StaffRecord[], { companies, reasons }: TransferColumns, problems: SheetProblem[]) {
  const ended = rows.find((record) => hasLeft(record) || record.employment.endsOn);
  const open = rows.find((record) => record !== ended && !hasLeft(record));
  if (!ended || !open) return undefined;
  if (reasons.some((column) => TRANSFER.test(cellOf(ended.row, column)))) return open;
  const inTwoCompanies = (column: SheetColumn) => new Set(["", ...rows.map(({ row }) => cellOf(row, column))]).size > 2;
  if (!open.employment.statusCell || !companies.some(inTwoCompanies)) return undefined;
  const message = `${open.userName} leaves one company here, but stays in another on line ${open.row.place.line}, so they keep access`;
  problems.push(warning(message, "If they have left both, correct that line.", ended.row.place));
  return open;
}

/** Where only its missing start date made the open row count as the later one. */
function warnOfUndatedRow(rows: StaffRecord[], latest: StaffRecord, problems: SheetProblem[]): void {
  const ended = rows.find(hasLeft);
  if (!ended || hasLeft(latest) || latest.employment.startsOn) return;
  const message = `line ${latest.row.place.line} has ${ended.userName} as still employed, so this row counts as an earlier employment`;
  problems.push(warning(message, "If they have left, remove that line.", ended.row.place));
}

/** Of one person's rows, the one that counts, with the problems of all. A row that repeats another does no harm. */
function latestRecord(rows: [StaffRecord, ...StaffRecord[]], columns: TransferColumns): StaffRecord {
  if (rows.length === 1) return rows[0];
  const problems = rows.flatMap((record) => record.problems);
  const isReadable = !problems.some(isError);
  rows.sort((a, b) => compareText(a.employment.startsOn ?? "", b.employment.startsOn ?? ""));
  const latest = rows.reduce((kept, next) => {
    const either = next.mayAdd ? next : kept;
    if (isDuplicate(kept, next)) return either;
    const byDates = latestOf(kept, next);
    if (byDates) warnOfUndatedRow([kept, next], byDates, problems);
    const later = byDates ?? afterTransfer([kept, next], columns, problems);
    if (!later && isReadable) {
      const message = `${next.userName} is also on line ${kept.row.place.line}, with other values`;
      const remedy = "Keep one row for each person, or export start and end dates that show which is the latest.";
      problems.push(error(message, remedy, next.row.place));
    }
    return later ?? either;
  });
  return { ...latest, problems };
}

export function byPerson(records: StaffRecord[], context: ImportContext): Map<string, StaffRecord> {
  const columns = transferColumns(context);
  const rows = groupBy(records, ({ userName }) => userName);
  return new Map([...rows].map(([userName, own]) => [userName, latestRecord(own, columns)]));
}

// From the rows of a sheet to one record for each person.

import type { Values } from "../../../core/edit/user-file.ts";
import { closest, commonest, didYouMean } from "../../../core/input/suggest.ts";
import { USER_KEYS } from "../../../core/model/keys.ts";
import { fullName, sameValue } from "../../../core/model/user.ts";
import { groupBy } from "../../../lib/collections.ts";
import { error, isError, warning } from "../../../lib/problem.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { cleanEmail, compareText } from "../../../lib/text.ts";
import { daysBetween } from "../cells/dates.ts";
import { disagreement, readProfile } from "../cells/profile.ts";
import { requiredColumn } from "../columns/mapping.ts";
import type { SheetProblem } from "../problems.ts";
import { cellOf, type SheetColumn, shapeProblems } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { isAddress, normalize } from "../words.ts";
import { type Employment, employmentReader } from "./employment.ts";

export interface StaffRecord {
  /** Empty if the row has no address. */
  userName: string;
  row: SheetRow;
  profile: Values;
  /** Every way in which the row spells their name. */
  names: string[];
  employment: Employment;
  /** Whether `import.only` lets this row give access. */
  mayAdd: boolean;
  /** They count only if the row turns out to matter. */
  problems: SheetProblem[];
  profileProblems: SheetProblem[];
}

export const domainOf = (address: string) => address.slice(address.indexOf("@") + 1);

export function addressesIn(row: SheetRow, columns: SheetColumn[]): string[] {
  return columns.map((column) => cleanEmail(cellOf(row, column))).filter(Boolean);
}

/** Without what came along when it was pasted, so that `Lee <lee@example.com>` still closes Lee's access. */
function bareAddress(text: string): string {
  const parts = text
    .replace(/\p{Cf}/gu, "")
    .split(/[\s<>:;,"]+/)
    .filter((part) => part.includes("@"));
  return parts.length === 1 ? String(parts[0]).replace(/^'|['.]$/g, "") : text;
}

/** A second address counts if only it has a file, or if it is the only one and has the company's domain. */
function addressReader({ sheet, mapping, users }: ImportContext) {
  const mainAddresses = new Set(sheet.rows.flatMap((row) => addressesIn(row, mapping.userName)));
  const companyDomain = commonest([...mainAddresses, ...users.keys()].map(domainOf));
  return (row: SheetRow, problems: SheetProblem[]): string => {
    const [main = "", ...equals] = addressesIn(row, mapping.userName);
    const [first, second] = mapping.userName;
    if (first && second && equals.some((address) => address !== main)) problems.push(disagreement(first, second, row));
    if (users.has(main)) return main;
    if (users.has(bareAddress(main))) return bareAddress(main);
    const others = addressesIn(row, mapping.otherAddress).filter(
      (address) => isAddress(address) && !mainAddresses.has(address),
    );
    const declared = others.find((address) => users.has(address));
    if (declared && main) {
      const message = `${main} has no file, so this row was taken for ${declared}`;
      problems.push(warning(message, "If their address has changed, use `previously` in their file.", row.place));
    }
    return declared ?? (main || (others.find((address) => domainOf(address) === companyDomain) ?? ""));
  };
}

function onlyFilter(context: ImportContext): (row: SheetRow) => boolean {
  const { sheet, config, problems } = context;
  const tests = Object.entries(config.import.only).map(([header, wanted]) => {
    const column = requiredColumn(header, "import.only", context);
    const present = new Set(column?.values.map(normalize));
    for (const value of column ? wanted.filter((each) => !present.has(normalize(each))) : []) {
      const message = `no row has \`${value}\` under ${header}${didYouMean(closest(value, column?.values ?? []))}`;
      problems.push(warning(message, "Check import.only in the config.", sheet.header.place));
    }
    const allowed = new Set(wanted.map(normalize));
    return (row: SheetRow) => column !== undefined && allowed.has(normalize(cellOf(row, column)));
  });
  return (row) => tests.every((test) => test(row));
}

/** One for each row that can be split into its cells. */
export function readRecords(context: ImportContext): StaffRecord[] {
  const { sheet, mapping, users, problems } = context;
  const { teams = [], licenses } = context.config.policy;
  const known = {
    licenses,
    teams: new Set([...teams, ...[...users.values()].flatMap(({ fields }) => fields.teams ?? [])]),
  };
  const readAddress = addressReader(context);
  const readEmployment = employmentReader(context);
  const mayAdd = onlyFilter(context);

  return sheet.rows.flatMap((row): StaffRecord[] => {
    const shape = shapeProblems(row, sheet);
    problems.push(...shape);
    if (shape.some(isError)) return [];
    const own: SheetProblem[] = [];
    const profileProblems: SheetProblem[] = [];
    const profile = readProfile(row, mapping, known, profileProblems);
    const names = [
      fullName({ givenName: profile.givenName as string, familyName: profile.familyName as string }),
      ...[...mapping.displayName, ...mapping.fullName].map((column) => cellOf(row, column)),
    ].filter(Boolean);
    const userName = readAddress(row, own);
    const employment = readEmployment(row, own);
    return [
      { userName, row, profile, names, employment: employment, mayAdd: mayAdd(row), problems: own, profileProblems },
    ];
  });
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

/** Of one person's rows, the one that counts, with the problems of all. A row that repeats another does no harm. */
function latestRecord(rows: StaffRecord[]): StaffRecord {
  const problems = rows.flatMap((record) => record.problems);
  const isReadable = !problems.some(isError);
  rows.sort((a, b) => compareText(a.employment.startsOn ?? "", b.employment.startsOn ?? ""));
  let kept = rows[0] as StaffRecord;
  for (const next of rows.slice(1)) {
    const later = isDuplicate(kept, next) ? undefined : latestOf(kept, next);
    if (!later && !isDuplicate(kept, next) && isReadable) {
      const message = `${next.userName} is also on line ${kept.row.place.line}, with other values`;
      const remedy = "Keep one row for each person, or export start and end dates that show which is the latest.";
      problems.push(error(message, remedy, next.row.place));
    }
    const gone = [kept, next].find(({ employment }) => employment.phase === "left");
    if (gone && later && later.employment.phase !== "left" && !later.employment.startsOn) {
      const message = `line ${later.row.place.line} has ${gone.userName} as still here, so this row was taken for an earlier employment`;
      problems.push(warning(message, "If they have left, remove that line.", gone.row.place));
    }
    kept = later ?? (next.mayAdd ? next : kept);
  }
  return { ...kept, problems };
}

export function byPerson(entries: StaffRecord[]): Map<string, StaffRecord> {
  const rows = groupBy(entries, ({ userName }) => userName);
  return new Map([...rows].map(([userName, own]) => [userName, latestRecord(own)]));
}

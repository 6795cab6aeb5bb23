// From the rows of a sheet to what each of them says about a person.

import type { UserValues } from "../../../core/edit/user-file.ts";
import { closest, commonest, didYouMean } from "../../../core/input/suggest.ts";
import { fullName } from "../../../core/model/user.ts";
import { isError, warning } from "../../../lib/problem.ts";
import { hasContent, type SheetRow } from "../../../lib/spreadsheet/table.ts";
import { cleanEmail } from "../../../lib/text.ts";
import { disagreement, type KnownValues, readProfile } from "../cells/profile.ts";
import { markRoundedIds, unreadableIn } from "../cells/unreadable.ts";
import { requiredColumn } from "../columns/mapping.ts";
import { isGuestType, rankAs } from "../columns/meanings.ts";
import type { SheetProblem } from "../problems.ts";
import { isOwnReport } from "../sheet/own-report.ts";
import { cellOf, columnNamed, type SheetColumn, shapeProblems } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { isAddress, normalize } from "../words.ts";
import { type Employment, employmentReader } from "./employment.ts";

export interface StaffRecord {
  /** Empty if the row has no address. */
  userName: string;
  /** Their new address, if this row changes it. */
  movesTo?: string;
  row: SheetRow;
  profile: UserValues;
  /** Every way in which the row spells their name. */
  names: string[];
  employment: Employment;
  /** The header of the status column, if this row says nothing in it. */
  emptyStatus?: string;
  isGuest: boolean;
  /** Whether this row may give access: not if it is a guest's, or if `import.only` leaves it out. */
  mayAdd: boolean;
  /** They count only if the row turns out to matter. */
  problems: SheetProblem[];
  profileProblems: SheetProblem[];
}

export const hasLeft = ({ employment }: StaffRecord) => employment.phase === "left";

export const domainOf = (address: string) => address.slice(address.indexOf("@") + 1);

export function addressesIn(row: SheetRow, columns: SheetColumn[]): string[] {
  return columns.map((column) => cleanEmail(cellOf(row, column))).filter(Boolean);
}

/** Without what came along when it was pasted, so that `Lee <lee@example.com>` still ends Lee's access. */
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
      const message = `${main} has no file, so this row was used for ${declared}`;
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

/** Microsoft's directory marks a guest in their principal name, and under User type. */
function guestFilter({ sheet, mapping }: ImportContext): (row: SheetRow) => boolean {
  const logins = sheet.columns.filter((column) => rankAs("userName", column) >= 0 || mapping.userName.includes(column));
  return (row) =>
    logins.some((column) => /#EXT#@/i.test(cellOf(row, column))) ||
    mapping.userType.some((column) => isGuestType(cellOf(row, column)));
}

function knownValues({ config, users }: ImportContext): KnownValues {
  const { teams = [], licenses } = config.policy;
  return { licenses, teams: new Set([...teams, ...[...users.values()].flatMap(({ fields }) => fields.teams ?? [])]) };
}

/** The columns that are read, by what an unreadable cell in them stands in the way of. */
function columnsByWeight({ sheet, mapping, config }: ImportContext) {
  const { fullName: _, ...read } = mapping;
  const filters = Object.keys(config.import.only).flatMap((header) => columnNamed(sheet, header) ?? []);
  const all = sheet.columns.filter((column) => filters.includes(column) || Object.values(read).flat().includes(column));
  const identity = [...mapping.userName, ...mapping.userType, ...filters];
  const { isActive, employment, inactive, startsOn, rehire, endsOn, likelyEnd } = mapping;
  const access = [isActive, employment, inactive, startsOn, rehire, endsOn, likelyEnd].flat();
  return {
    all,
    identity,
    access,
    profile: all.filter((column) => !identity.includes(column) && !access.includes(column)),
  };
}

/** One for each row that can be split into its cells, and that says who it is about. */
export function readRecords(context: ImportContext): StaffRecord[] {
  const { sheet, mapping } = context;
  markRoundedIds(context);
  const known = knownValues(context);
  const columns = columnsByWeight(context);
  const readAddress = addressReader(context);
  const readEmployment = employmentReader(context);
  const passesOnly = onlyFilter(context);
  const isGuestRow = guestFilter(context);
  const statuses = isOwnReport(sheet)
    ? []
    : [...mapping.isActive, ...mapping.employment].filter(({ values }) => values[0]);

  return sheet.rows.flatMap((row): StaffRecord | [] => {
    const rowProblems = [...shapeProblems(row, context), ...unreadableIn(row, columns.identity)];
    context.problems.push(...rowProblems);
    // Formulas are often filled down far below the last person.
    if (rowProblems.some(isError) || !hasContent(row.cells)) return [];
    // A message quotes this, so it must not show a column that is not read, such as a salary.
    row.place.source = columns.all.map(({ index }) => row.cells[index] ?? "").join(" | ");

    const problems = unreadableIn(row, columns.access);
    const profileProblems = unreadableIn(row, columns.profile);
    const profile = readProfile(row, mapping, known, profileProblems);
    const names = [
      fullName({ givenName: profile.givenName as string, familyName: profile.familyName as string }),
      ...[...mapping.displayName, ...mapping.fullName].map((column) => cellOf(row, column)),
    ].filter(Boolean);
    const userName = readAddress(row, problems);
    const employment = readEmployment(row, problems);
    const isGuest = isGuestRow(row);
    const hasStatus = employment.statusCell !== undefined || statuses.some((column) => cellOf(row, column));
    return {
      userName,
      row,
      profile,
      names,
      employment,
      emptyStatus: hasStatus ? undefined : statuses[0]?.header,
      isGuest,
      mayAdd: !isGuest && passesOnly(row),
      problems,
      profileProblems,
    };
  });
}

// From the rows of a sheet to one entry for each person.
import { KEYS, type Values } from "../../core/edit/user-file.ts";
import { closest, commonest, didYouMean } from "../../core/input/suggest.ts";
import { type DesiredUsers, fullName, sameValue } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { groupBy } from "../../lib/collections.ts";
import { error, isError, warning } from "../../lib/problem.ts";
import type { SheetRow } from "../../lib/spreadsheet/table.ts";
import { cleanEmail, compareText } from "../../lib/text.ts";
import { disagreement, readProfile } from "./cells.ts";
import { type Layout, requiredColumn } from "./columns.ts";
import { type Engagement, engagementReader, latestOf } from "./engagement.ts";
import type { SheetProblem } from "./refusal.ts";
import { cellOf, type Sheet, shapeProblems } from "./sheet.ts";
import { isAddress, squashed } from "./words.ts";

export interface Entry {
  /** Empty if the row has no address. */
  userName: string;
  row: SheetRow;
  profile: Values;
  /** Every way in which the row spells their name. */
  names: string[];
  engagement: Engagement;
  /** Whether `import.only` lets this row give access. */
  mayAdd: boolean;
  /** They count only if the row turns out to matter. */
  problems: SheetProblem[];
  profileProblems: SheetProblem[];
}

export const domainOf = (address: string) => address.slice(address.indexOf("@") + 1);

export function addressesIn(row: SheetRow, columns: Layout["userName"]): string[] {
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

/**
 * A second address counts where it has a file and the first has none, or where it is the only one and is the company's.
 */
function addressReader(sheet: Sheet, layout: Layout, users: DesiredUsers) {
  const mainAddresses = new Set(sheet.rows.flatMap((row) => addressesIn(row, layout.userName)));
  const companyDomain = commonest([...mainAddresses, ...users.keys()].map(domainOf));
  return (row: SheetRow, problems: SheetProblem[]): string => {
    const [main = "", ...equals] = addressesIn(row, layout.userName);
    const [first, second] = layout.userName;
    if (first && second && equals.some((address) => address !== main)) problems.push(disagreement(first, second, row));
    if (users.has(main)) return main;
    if (users.has(bareAddress(main))) return bareAddress(main);
    const others = addressesIn(row, layout.otherAddress).filter(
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

function addFilter(sheet: Sheet, { config }: UserFilesContext, problems: SheetProblem[]): (row: SheetRow) => boolean {
  const tests = Object.entries(config.import.only).map(([header, wanted]) => {
    const column = requiredColumn(sheet, header, "import.only", problems);
    const present = new Set(column?.values.map(squashed));
    for (const value of column ? wanted.filter((each) => !present.has(squashed(each))) : []) {
      const message = `no row has \`${value}\` under ${header}${didYouMean(closest(value, column?.values ?? []))}`;
      problems.push(warning(message, "Check import.only in the config.", sheet.header.place));
    }
    const allowed = new Set(wanted.map(squashed));
    return (row: SheetRow) => column !== undefined && allowed.has(squashed(cellOf(row, column)));
  });
  return (row) => tests.every((test) => test(row));
}

/** One for each row that can be split into its cells. */
export function readEntries(
  sheet: Sheet,
  layout: Layout,
  users: DesiredUsers,
  context: UserFilesContext,
  problems: SheetProblem[],
): Entry[] {
  const { teams = [], licenses } = context.config.policy;
  const known = {
    licenses,
    teams: new Set([...teams, ...[...users.values()].flatMap(({ fields }) => fields.teams ?? [])]),
  };
  const readAddress = addressReader(sheet, layout, users);
  const readEngagement = engagementReader(sheet, layout, context);
  const mayAdd = addFilter(sheet, context, problems);

  return sheet.rows.flatMap((row): Entry[] => {
    const shape = shapeProblems(row, sheet);
    problems.push(...shape);
    if (shape.some(isError)) return [];
    const [own, profileProblems]: [SheetProblem[], SheetProblem[]] = [[], []];
    const profile = readProfile(row, layout, known, profileProblems);
    const names = [
      fullName({ givenName: profile.givenName as string, familyName: profile.familyName as string }),
      ...[...layout.displayName, ...layout.fullName].map((column) => cellOf(row, column)),
    ].filter(Boolean);
    const [userName, engagement] = [readAddress(row, own), readEngagement(row, own)];
    return [{ userName, row, profile, names, engagement, mayAdd: mayAdd(row), problems: own, profileProblems }];
  });
}

function saysTheSame(a: Entry, b: Entry): boolean {
  const dates = ({ engagement }: Entry) => [engagement.phase, engagement.startsOn, engagement.endsOn].join();
  return dates(a) === dates(b) && KEYS.every((key) => sameValue(a.profile[key], b.profile[key]));
}

/**
 * Of one person's rows, the one that counts, with the problems of all. A row that only repeats another does no harm.
 */
function latestRow(rows: Entry[]): Entry {
  const problems = rows.flatMap((entry) => entry.problems);
  const isReadable = !problems.some(isError);
  rows.sort((a, b) => compareText(a.engagement.startsOn ?? "", b.engagement.startsOn ?? ""));
  let kept = rows[0] as Entry;
  for (const next of rows.slice(1)) {
    const later = saysTheSame(kept, next) ? undefined : latestOf(kept, next);
    if (!later && !saysTheSame(kept, next) && isReadable) {
      const message = `${next.userName} is also on line ${kept.row.place.line}, with other values`;
      const remedy = "Keep one row for each person, or export start and end dates that show which is the latest.";
      problems.push(error(message, remedy, next.row.place));
    }
    const gone = [kept, next].find(({ engagement }) => engagement.phase === "left");
    if (gone && later && later.engagement.phase !== "left" && !later.engagement.startsOn) {
      const message = `line ${later.row.place.line} has ${gone.userName} as still here, so this row was taken for an earlier engagement`;
      problems.push(warning(message, "If they have left, remove that line.", gone.row.place));
    }
    kept = later ?? (next.mayAdd ? next : kept);
  }
  return { ...kept, problems };
}

export function byPerson(entries: Entry[]): Map<string, Entry> {
  const rows = groupBy(entries, ({ userName }) => userName);
  return new Map([...rows].map(([userName, own]) => [userName, latestRow(own)]));
}

// Which column of a staff list means what: by the config, else by its header, if its values bear that out.
import { closest, didYouMean } from "../input/suggest.ts";
import type { ImportKey, UsedColumn } from "../model/import.ts";
import { error, warning } from "../model/problem.ts";
import { wireLicense } from "../model/text.ts";
import type { RosterContext } from "../roster/context.ts";
import { looksLikeDate } from "./dates.ts";
import { MEANINGS, type Meaning, rankAs } from "./headers.ts";
import type { SheetProblem } from "./refusal.ts";
import { type Column, cellOf, columnNamed, type Sheet } from "./sheet.ts";
import { statusWord, yesOrNo } from "./statuses.ts";
import { ideasOf } from "./vocabulary.ts";
import { isAddress, squashed, wordsOf } from "./words.ts";

/** `otherAddress` is a column of addresses that lost to a better one. */
export type Layout = Record<Meaning | "otherAddress", Column[]>;

/** What stands in for a key, so that mapping the key in the config replaces it too. */
const FEEDS: Partial<Record<keyof Layout, { key: ImportKey; note: string }>> = {
  otherAddress: { key: "userName", note: "where it finds someone whom the main column does not" },
  manager: { key: "managerEmail", note: "looked up" },
  employment: { key: "isActive", note: "" },
  closed: { key: "isActive", note: "yes means inactive" },
  rehire: { key: "startsOn", note: "where it is later" },
  likelyEnd: { key: "endsOn", note: "unless the status says that they stayed" },
};

/** Every column with one of these meanings is read. Of the others, only the best match is. */
const IS_PLURAL = /^(manager|fullName|isActive|employment|closed|rehire|endsOn|likelyEnd)$/;

/** The one licence of Totango's whose value in the API is not known. */
export const isViewer = (license: string) => /^viewer$/i.test(license);

const holdsAnswers = ({ values }: Column) => values.some((value) => yesOrNo(value, true) !== undefined);

type Test = (column: Column, ideas: ReadonlySet<string>, context: RosterContext) => boolean;

const holdsDates: Test = (column, ideas, context) =>
  ideas.has("date") ||
  !holdsAnswers(column) ||
  column.values.some((value) => looksLikeDate(value, context) || /^\d{5}/.test(value));

/** State is more often part of an address. */
const holdsStatuses: Test = ({ values }, ideas) => !ideas.has("state") || values.some(statusWord);

/** Where a header can mean several things, or another product's thing, the values decide. */
const BORNE_OUT: Partial<Record<Meaning, Test>> = {
  userName: ({ values }, ideas) => ideas.has("email") || values.some(isAddress) || (ideas.has("login") && !values[0]),
  isActive: holdsStatuses,
  employment: holdsStatuses,
  closed: (column, ideas, context) =>
    holdsAnswers(column) && !(ideas.has("leaving") && holdsDates(column, ideas, context)),
  rehire: holdsDates,
  // Term alone may be a length of time, and Expires may be about anything.
  endsOn: (column, ideas, context) => holdsDates(column, ideas, context) && !/^term$/i.test(column.header),
  likelyEnd: (column, ideas, context) =>
    holdsDates(column, ideas, context) && !(ideas.has("expiry") && !ideas.has("user") && !ideas.has("contract")),
  license: ({ values }, _, { config }) => {
    const known = [...config.policy.licenses, "practitioner", "contributor", "viewer"];
    const isOurs = (name: string) => wireLicense(name, known) ?? closest(name, known);
    return values.length === 0 || values.some((value) => value.split(/[;,|\n]/).some((name) => isOurs(name.trim())));
  },
  role: ({ values }, _, { config }) => values.some((value) => closest(value, config.roles.keys())),
};

/** Whether, in most rows that have both, one column's words include the other's. */
function includesWordsOf(sheet: Sheet, whole: Column, part: Column): boolean {
  const verdicts = sheet.rows.flatMap((row) => {
    const [words, wanted] = [wordsOf(cellOf(row, whole)), wordsOf(cellOf(row, part))];
    return words[0] && wanted[0] ? words.length > wanted.length && wanted.some((word) => words.includes(word)) : [];
  });
  return verdicts.filter(Boolean).length * 2 >= verdicts.length;
}

/** Beside Surname, a column called Name is the given name, and beside Vorname the family name, unless it holds both. */
function settleNames(layout: Layout, sheet: Sheet, mapped: ReadonlySet<Column>): void {
  const [[given], [family], [name]] = [
    layout.givenName,
    layout.familyName,
    [...layout.displayName, ...layout.fullName],
  ];
  const known = given ?? family;
  const bare = sheet.columns.find((column) => [...ideasOf(column.header)].join() === "name" && !mapped.has(column));
  if (known && !(given && family) && bare && !includesWordsOf(sheet, bare, known)) {
    layout[given ? "familyName" : "givenName"] = [bare];
    layout.displayName = layout.displayName.filter((column) => column !== bare);
  }
  if (name && !(given && family) && !bare && !layout.displayName[0] && !ideasOf(name.header).has("preferred")) {
    layout.displayName = [name];
  }
}

function mapByConfig(layout: Layout, sheet: Sheet, { config }: RosterContext, problems: SheetProblem[]): void {
  for (const [key, header] of Object.entries(config.import.columns) as [ImportKey, string][]) {
    const column = requiredColumn(sheet, header, `import.columns.${key}`, problems);
    if (column) layout[key === "isActive" && asksIfClosed(column) ? "closed" : key] = [column];
  }
}

export function asksIfClosed({ header }: Column): boolean {
  const ideas = ideasOf(header);
  return (ideas.has("closed") || ideas.has("leaving")) && !ideas.has("active") && !/\b(not|non)\b/i.test(header);
}

export function requiredColumn(
  sheet: Sheet,
  header: string,
  key: string,
  problems: SheetProblem[],
): Column | undefined {
  const column = columnNamed(sheet, header);
  if (column) return column;
  const headers = sheet.columns.map((each) => each.header);
  const message = `${key} names the column \`${header}\`, which this sheet lacks${didYouMean(closest(header, headers))}`;
  problems.push(error(message, "Correct the config, or export that column too.", sheet.header.place));
  return undefined;
}

function noAddresses(sheet: Sheet, layout: Layout): SheetProblem {
  const used = Object.values(layout).flat();
  const amount = ({ values }: Column) => values.filter(isAddress).length;
  const isWorkAddress = (column: Column) => amount(column) > 0 && !ideasOf(column.header).has("private");
  const [likeliest] = sheet.columns
    .filter((column) => isWorkAddress(column) && !used.includes(column))
    .sort((a, b) => amount(b) - amount(a));
  const message = "no column is known to hold the address that people log in with";
  if (!likeliest)
    return error(message, "Export the work email address too, in a column called Email.", sheet.header.place);
  const remedy = `If it is \`${likeliest.header}\`, say so in import.columns.`;
  return { ...error(message, remedy, sheet.header.place), fix: { columns: { userName: likeliest.header } } };
}

/** The columns that the config does not rule out. */
export function openColumns(sheet: Sheet, { config }: RosterContext): Column[] {
  const ignored = new Set(config.import.ignoreColumns.map(squashed));
  return sheet.columns.filter(({ header }) => !ignored.has(squashed(header)));
}

export function findLayout(sheet: Sheet, context: RosterContext, problems: SheetProblem[]): Layout {
  const layout = Object.fromEntries(
    [...MEANINGS, "otherAddress"].map((meaning) => [meaning, [] as Column[]]),
  ) as Layout;
  mapByConfig(layout, sheet, context, problems);
  const mapped = new Set(Object.values(layout).flat());
  const free = new Map(
    openColumns(sheet, context).flatMap((column) =>
      mapped.has(column) ? [] : [[column, ideasOf(column.header)] as const],
    ),
  );

  for (const meaning of MEANINGS) {
    // A later rehire, or a block, counts whichever column the config names.
    if (
      meaning !== "rehire" &&
      meaning !== "closed" &&
      (FEEDS[meaning]?.key ?? meaning) in context.config.import.columns
    )
      continue;
    const named = [...free]
      .map(([column, ideas]) => ({ column, ideas, rank: rankAs(meaning, ideas) }))
      .filter(({ rank }) => rank >= 0);
    const matches = named
      .filter(({ column, ideas }) => BORNE_OUT[meaning]?.(column, ideas, context) ?? true)
      .sort((a, b) => a.rank - b.rank);
    for (const { column, rank } of matches) {
      if (IS_PLURAL.test(meaning) || rank === matches[0]?.rank) layout[meaning].push(column);
      else if (meaning === "userName") layout.otherAddress.push(column);
      else continue;
      free.delete(column);
    }
    if (meaning === "license" && named[0] && !matches[0]) {
      const message = `the column \`${named[0].column.header}\` holds no licence of Totango's, and was ignored`;
      problems.push(warning(message, "Give new people one through import.role.", sheet.header.place));
    }
  }
  settleNames(layout, sheet, mapped);
  if (!layout.userName[0] && !context.config.import.columns.userName) problems.push(noAddresses(sheet, layout));
  return layout;
}

/** In the order of the sheet. */
export function describeLayout(layout: Layout, sheet: Sheet): { columns: UsedColumn[]; ignoredColumns: string[] } {
  const { fullName: _, ...read } = layout;
  const meanings = Object.entries(read) as [keyof Layout, Column[]][];
  const uses = sheet.columns.map((column) =>
    meanings
      .filter(([, columns]) => columns.includes(column))
      .map(([meaning]): UsedColumn => {
        const { key = meaning as ImportKey, note } = FEEDS[meaning] ?? {};
        return { header: column.header, key, note: note || undefined };
      }),
  );
  const ignoredColumns = sheet.columns.flatMap(({ header, index }) => (header && !uses[index]?.[0] ? header : []));
  return { columns: uses.flat(), ignoredColumns };
}

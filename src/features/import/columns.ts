// Which column of a staff list means what: by the config, else by its header, if its values bear that out.
import { closest, didYouMean } from "../../core/input/suggest.ts";
import type { ImportKey } from "../../core/model/config.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { error, warning } from "../../lib/problem.ts";
import { BORNE_OUT } from "./contents.ts";
import { MEANINGS, type Meaning, rankAs } from "./headers.ts";
import type { SheetProblem } from "./refusal.ts";
import { type Column, cellOf, columnNamed, type Sheet } from "./sheet.ts";
import type { UsedColumn } from "./types.ts";
import { asksIfClosed, ideasOf } from "./vocabulary.ts";
import { isAddress, squashed, wordsOf } from "./words.ts";

/** Where a column that lost to a better one still has a use. */
const RUNNERS_UP = { userName: "otherAddress", startsOn: "otherStart" } as const;

export type Layout = Record<Meaning | (typeof RUNNERS_UP)[keyof typeof RUNNERS_UP], Column[]>;

/** What stands in for a key, so that mapping the key in the config replaces it too. */
const FEEDS: Partial<Record<keyof Layout, { key: ImportKey; note: string }>> = {
  otherAddress: { key: "userName", note: "where it finds someone whom the main column does not" },
  manager: { key: "managerEmail", note: "looked up" },
  employment: { key: "isActive", note: "" },
  closed: { key: "isActive", note: "yes means inactive" },
  otherStart: { key: "startsOn", note: "where it is after the end date" },
  rehire: { key: "startsOn", note: "where it is later" },
  likelyEnd: { key: "endsOn", note: "unless the status says that they stayed" },
};

/** Every column with one of these meanings is read. Of the others, only the best match is. */
const IS_PLURAL = /^(manager|fullName|isActive|employment|closed|rehire|endsOn|likelyEnd)$/;

/** Whether, in most rows that have both, one column's words include the other's. */
function includesWordsOf(sheet: Sheet, whole: Column, part: Column): boolean {
  const verdicts = sheet.rows.flatMap((row) => {
    const [words, wanted] = [wordsOf(cellOf(row, whole)), wordsOf(cellOf(row, part))];
    return words[0] && wanted[0] ? words.length > wanted.length && wanted.some((word) => words.includes(word)) : [];
  });
  return verdicts.filter(Boolean).length * 2 >= verdicts.length;
}

/** Name is the given name beside Surname, and the family name beside Vorname, unless it holds both. */
function settleNames(layout: Layout, sheet: Sheet, unmapped: Column[]): void {
  const [[given], [family], [name]] = [layout.givenName, layout.familyName, layout.fullName];
  const known = given ?? family;
  const bare = unmapped.find((column) => [...ideasOf(column.header)].join() === "name");
  if (known && !(given && family) && bare && !includesWordsOf(sheet, bare, known)) {
    layout[given ? "familyName" : "givenName"] = [bare];
    layout.displayName = layout.displayName.filter((column) => column !== bare);
  }
  if (name && !(given && family) && !bare && !layout.displayName[0] && !ideasOf(name.header).has("preferred")) {
    layout.displayName = [name];
  }
}

function mapByConfig(layout: Layout, sheet: Sheet, { config }: UserFilesContext, problems: SheetProblem[]): void {
  for (const [key, header] of Object.entries(config.import.columns) as [ImportKey, string][]) {
    const column = requiredColumn(sheet, header, `import.columns.${key}`, problems);
    if (column) layout[key === "isActive" && asksIfClosed(column.header) ? "closed" : key] = [column];
  }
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
export function openColumns(sheet: Sheet, { config }: UserFilesContext): Column[] {
  const ignored = new Set(config.import.ignoreColumns.map(squashed));
  return sheet.columns.filter(({ header }) => !ignored.has(squashed(header)));
}

function isReplacedByConfig(meaning: Meaning, { config }: UserFilesContext): boolean {
  // A later rehire, or a block, counts whichever column the config names.
  if (meaning === "rehire" || meaning === "closed") return false;
  return (FEEDS[meaning]?.key ?? meaning) in config.import.columns;
}

export function findLayout(sheet: Sheet, context: UserFilesContext, problems: SheetProblem[]): Layout {
  const layout = Object.fromEntries(
    [...MEANINGS, ...Object.values(RUNNERS_UP)].map((meaning) => [meaning, [] as Column[]]),
  ) as Layout;
  mapByConfig(layout, sheet, context, problems);
  const mapped = new Set(Object.values(layout).flat());
  const unmapped = openColumns(sheet, context).filter((column) => !mapped.has(column));
  const free = new Map(unmapped.map((column) => [column, ideasOf(column.header)]));

  for (const meaning of MEANINGS) {
    if (isReplacedByConfig(meaning, context)) continue;
    const named = [...free]
      .map(([column, ideas]) => ({ column, ideas, rank: rankAs(meaning, ideas) }))
      .filter(({ rank }) => rank >= 0);
    const matches = named
      .filter(({ column, ideas }) => BORNE_OUT[meaning]?.(column, ideas, context) ?? true)
      .sort((a, b) => a.rank - b.rank);
    for (const { column, rank } of matches) {
      const isBest = IS_PLURAL.test(meaning) || rank === matches[0]?.rank;
      const use = isBest ? meaning : RUNNERS_UP[meaning as keyof typeof RUNNERS_UP];
      if (!use) continue;
      layout[use].push(column);
      free.delete(column);
    }
    if (meaning === "license" && named[0] && !matches[0]) {
      const message = `the column \`${named[0].column.header}\` holds no licence of Totango's, and was ignored`;
      problems.push(warning(message, "Give new people one through import.role.", sheet.header.place));
    }
  }
  settleNames(layout, sheet, unmapped);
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

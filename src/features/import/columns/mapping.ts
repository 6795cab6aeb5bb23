// Which column of a staff list means what: by the config, else by its header, if its values confirm it.

import { closest, didYouMean } from "../../../core/input/suggest.ts";
import type { ImportConfig, ImportKey } from "../../../core/model/config.ts";
import { error, warning } from "../../../lib/problem.ts";
import type { SheetProblem } from "../problems.ts";
import { cellOf, columnNamed, type SheetColumn, type StaffSheet } from "../sheet/sheet.ts";
import type { ImportContext, ImportResult } from "../types.ts";
import { isAddress, normalize, wordsOf } from "../words.ts";
import { CONTENT_CHECKS, type ColumnMeaning, MEANINGS, rankAs } from "./meanings.ts";
import { asksIfInactive } from "./vocabulary.ts";

/** Where a column that lost to a better one still has a use. */
const FALLBACKS = { userName: "otherAddress", startsOn: "otherStart" } as const;

export type ColumnMap = Record<ColumnMeaning | (typeof FALLBACKS)[keyof typeof FALLBACKS], SheetColumn[]>;

/** What stands in for a key, so that mapping the key in the config replaces it too. */
const INDIRECT_COLUMNS: Partial<Record<keyof ColumnMap, { key: ImportKey; note?: string }>> = {
  otherAddress: { key: "userName", note: "if the main address column finds no file" },
  userType: { key: "userName", note: "guests are not added" },
  manager: { key: "managerEmail", note: "looked up" },
  employment: { key: "isActive" },
  inactive: { key: "isActive", note: "yes means inactive" },
  otherStart: { key: "startsOn", note: "if it is after the end date" },
  rehire: { key: "startsOn", note: "if it is later" },
  likelyEnd: { key: "endsOn", note: "unless the status says that they stayed" },
};

/** Every column with one of these meanings is read. Of the others, only the best match is. */
const ALLOWS_SEVERAL = /^(manager|fullName|isActive|employment|inactive|rehire|endsOn|likelyEnd)$/;

/** Whether, in most rows that have both, one column's words include the other's. */
function includesWordsOf(sheet: StaffSheet, whole: SheetColumn, part: SheetColumn): boolean {
  const matches = sheet.rows.flatMap((row) => {
    const words = wordsOf(cellOf(row, whole));
    const wanted = wordsOf(cellOf(row, part));
    return words[0] && wanted[0] ? words.length > wanted.length && wanted.some((word) => words.includes(word)) : [];
  });
  return matches.filter(Boolean).length * 2 >= matches.length;
}

/** Name is the given name beside Surname, and the family name beside Vorname, unless it holds both. */
function resolveNameColumns(unmapped: SheetColumn[], { sheet, mapping }: ImportContext): void {
  const [given] = mapping.givenName;
  const [family] = mapping.familyName;
  const [name] = mapping.fullName;
  const known = given ?? family;
  const bare = unmapped.find((column) => [...column.concepts].join() === "name");
  if (known && !(given && family) && bare && !includesWordsOf(sheet, bare, known)) {
    mapping[given ? "familyName" : "givenName"] = [bare];
    mapping.displayName = mapping.displayName.filter((column) => column !== bare);
  }
  if (name && !(given && family) && !bare && !mapping.displayName[0] && !name.concepts.has("preferred")) {
    mapping.displayName = [name];
  }
}

function mapByConfig(context: ImportContext): void {
  for (const [key, header] of Object.entries(context.config.import.columns) as [ImportKey, string][]) {
    const column = requiredColumn(header, `import.columns.${key}`, context);
    if (column) context.mapping[key === "isActive" && asksIfInactive(column.header) ? "inactive" : key] = [column];
  }
}

export function requiredColumn(header: string, key: string, { sheet, problems }: ImportContext) {
  const column = columnNamed(sheet, header);
  if (column) return column;
  const headers = sheet.columns.map((each) => each.header);
  const message = `${key} names the column \`${header}\`, which is not in this sheet${didYouMean(closest(header, headers))}`;
  problems.push(error(message, "Correct the config, or export that column too.", sheet.header.place));
  return undefined;
}

function noAddressColumn({ sheet, mapping }: ImportContext): SheetProblem {
  const used = Object.values(mapping).flat();
  const amount = ({ values }: SheetColumn) => values.filter(isAddress).length;
  const isWorkAddress = (column: SheetColumn) => amount(column) > 0 && !column.concepts.has("private");
  const [likeliest] = sheet.columns
    .filter((column) => isWorkAddress(column) && !used.includes(column))
    .sort((a, b) => amount(b) - amount(a));
  const message = "no column with the work email address was found";
  if (!likeliest)
    return error(message, "Export the work email address too, in a column called Email.", sheet.header.place);
  const remedy = `If it is \`${likeliest.header}\`, say so in import.columns.`;
  return { ...error(message, remedy, sheet.header.place), fix: { columns: { userName: likeliest.header } } };
}

/** The columns that have no meaning so far, and that the config does not rule out. */
export function unmappedColumns({ sheet, mapping, config }: ImportContext): SheetColumn[] {
  const mapped = new Set(Object.values(mapping).flat());
  return sheet.columns.filter((column) => !mapped.has(column) && !isIgnored(column, config.import));
}

export function isIgnored({ header }: SheetColumn, { ignoreColumns }: ImportConfig): boolean {
  return ignoreColumns.some((ignored) => normalize(ignored) === normalize(header));
}

function isReplacedByConfig(meaning: ColumnMeaning, { config }: ImportContext): boolean {
  // A later rehire, a block or a guest counts whichever column the config names.
  if (meaning === "rehire" || meaning === "inactive" || meaning === "userType") return false;
  return (INDIRECT_COLUMNS[meaning]?.key ?? meaning) in config.import.columns;
}

/** Nothing in it can be read, so its header alone counts, and its cells are then reported. */
const isAllUnreadable = ({ values, hasUnreadable }: SheetColumn) => hasUnreadable && values.length === 0;

function mapByHeader(meaning: ColumnMeaning, context: ImportContext): void {
  const rank = (column: SheetColumn) => rankAs(meaning, column);
  const named = unmappedColumns(context).filter((column) => rank(column) >= 0);
  const confirmed = named.filter(
    (column) => isAllUnreadable(column) || (CONTENT_CHECKS[meaning]?.(column, context) ?? true),
  );
  const bestRank = Math.min(...confirmed.map(rank));
  for (const column of confirmed.sort((a, b) => rank(a) - rank(b))) {
    const isBest = ALLOWS_SEVERAL.test(meaning) || rank(column) === bestRank;
    const use = isBest ? meaning : FALLBACKS[meaning as keyof typeof FALLBACKS];
    if (use) context.mapping[use].push(column);
  }
  if (meaning === "license" && named[0] && !confirmed[0]) {
    const message = `the column \`${named[0].header}\` has no Totango licence in it, and was ignored`;
    context.problems.push(
      warning(message, "To give new people a licence, set import.role in the config.", context.sheet.header.place),
    );
  }
}

function hiddenColumnWarnings({ sheet, mapping }: ImportContext): SheetProblem[] {
  const hidden = [...new Set(Object.values(mapping).flat())].filter(({ index }) =>
    sheet.hiddenColumns?.includes(index),
  );
  const remedy = "If it is out of date, delete it, or list it in import.ignoreColumns.";
  return hidden.map(({ header }) =>
    warning(`the column \`${header}\` is hidden, and was read`, remedy, sheet.header.place),
  );
}

export function withMapping(unmapped: Omit<ImportContext, "mapping">): ImportContext {
  const uses = [...MEANINGS, ...Object.values(FALLBACKS)];
  const mapping = Object.fromEntries(uses.map((use) => [use, [] as SheetColumn[]])) as ColumnMap;
  const context = { ...unmapped, mapping };
  mapByConfig(context);
  const notInConfig = unmappedColumns(context);
  for (const meaning of MEANINGS) if (!isReplacedByConfig(meaning, context)) mapByHeader(meaning, context);
  resolveNameColumns(notInConfig, context);
  context.problems.push(...hiddenColumnWarnings(context));
  if (!mapping.userName[0] && !context.config.import.columns.userName) context.problems.push(noAddressColumn(context));
  return context;
}

/** In the order of the sheet. */
export function describeColumns({
  sheet,
  mapping,
  config,
}: ImportContext): Pick<ImportResult, "columns" | "ignoredColumns" | "filterColumns"> {
  const meanings = (Object.keys(mapping) as (keyof ColumnMap)[]).filter((meaning) => meaning !== "fullName");
  const usesOf = (column: SheetColumn) =>
    meanings
      .filter((meaning) => mapping[meaning].includes(column))
      .map((meaning) => ({ header: column.header, key: meaning as ImportKey, ...INDIRECT_COLUMNS[meaning] }));
  const ignored = sheet.columns.filter((column) => column.header && usesOf(column).length === 0);
  const filterColumns = Object.keys(config.import.only).flatMap((header) => columnNamed(sheet, header)?.header ?? []);
  return { columns: sheet.columns.flatMap(usesOf), ignoredColumns: ignored.map(({ header }) => header), filterColumns };
}

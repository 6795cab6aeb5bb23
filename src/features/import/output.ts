import { plain } from "../../core/output/escape.ts";
import { literal, prose } from "../../core/output/markdown.ts";
import { list, page, paragraph } from "../../core/output/page.ts";
import { problemData, warningSection } from "../../core/output/problems.ts";
import { paragraphs, titled } from "../../core/output/text.ts";
import { groupBy } from "../../lib/collections.ts";
import { command } from "../../lib/command-line.ts";
import { warning } from "../../lib/problem.ts";
import { count, people } from "../../lib/text.ts";
import { groupProblems } from "./problems.ts";
import type { ImportResult, UnlistedPerson } from "./types.ts";

/** Of a list that changes nothing. Whoever loses access is always named. */
const MOST_SHOWN = 10;

/** How names and sentences are kept harmless in one format. */
interface Escaping {
  name(text: string): string;
  words(text: string): string;
}

function firstFew(lines: string[], rest: string): string[] {
  return lines.length > MOST_SHOWN + 1
    ? [...lines.slice(0, MOST_SHOWN), `and ${lines.length - MOST_SHOWN} more${rest}`]
    : lines;
}

function skippedLines(skipped: ImportResult["skipped"], { name, words }: Escaping): string[] {
  const line = ({ userName, reason }: ImportResult["skipped"][number]) => `${name(userName)}: ${words(reason)}`;
  const groups = groupBy(skipped, ({ reason }) => reason).values();
  return [...groups].flatMap((group) => firstFew(group.map(line), " for the same reason"));
}

/** The result as JSON output has it. */
function summarize(result: ImportResult, dryRun: boolean) {
  const { draft, unchanged, skipped, columns = [], ignoredColumns = [], leavers = [], notInSheet = [] } = result;
  const created = [...draft.keys()].filter((file) => draft.get(file)?.before === undefined);
  const updated = [...draft.keys()].filter((file) => draft.get(file)?.before !== undefined);
  const [message, remedy] = noStatusNote(result);
  const warnings = [...result.warnings, ...(message ? [warning(message, remedy)] : [])].map(problemData);
  const files = { created, updated, unchanged, skipped };
  return {
    ...files,
    ignoredColumns,
    warnings,
    columns,
    leavers,
    notInSheet,
    dryRun,
    saysWhoLeft: result.columns && saysWhoLeft(result),
    filterColumns: result.filterColumns,
  };
}

type ImportSummary = ReturnType<typeof summarize>;

function sections(imported: ImportSummary, { name, words }: Escaping): [title: string, lines: string[]][] {
  const {
    created,
    updated,
    skipped,
    columns,
    ignoredColumns,
    leavers,
    notInSheet,
    filterColumns = [],
    dryRun,
  } = imported;
  const unused = ignoredColumns.filter((header) => !filterColumns.includes(header));
  const unlisted = ({ userName, kept }: UnlistedPerson) => name(userName) + (kept ? `: ${words(kept)}` : "");
  const marked = notInSheet.filter(({ markedInactive }) => markedInactive).map(unlisted);
  const others = notInSheet.filter(({ markedInactive }) => !markedInactive).map(unlisted);
  return [
    [
      "Columns that were read",
      columns.map(({ header, key, note }) => `${name(header)} -> ${name(key)}${note ? ` (${note})` : ""}`),
    ],
    ["Columns that decide who is added (import.only)", filterColumns.map(name)],
    ["Columns that were ignored", unused.map(name)],
    [dryRun ? "Would be created" : "Created", created.map(name)],
    [dryRun ? "Would be updated" : "Updated", updated.map(name)],
    ["Skipped", skippedLines(skipped, { name, words })],
    [`Leavers in the sheet (${people(leavers.length)})`, leavers.map(name)],
    [`Not in the sheet, and marked inactive (${people(marked.length)})`, marked],
    [`Not in the sheet, and still active (${people(others.length)})`, firstFew(others, "")],
  ];
}

const saysWhoLeft = ({ columns = [] }: Pick<ImportResult, "columns">) =>
  columns.some(({ key }) => key === "isActive" || key === "endsOn");

/** A status under a header and in words that nobody foresaw cannot be told from a department. */
export function noStatusNote({
  columns,
  ignoredColumns = [],
}: Pick<ImportResult, "columns" | "ignoredColumns">): string[] {
  if (saysWhoLeft({ columns }) || ignoredColumns.length === 0) return [];
  return [
    "No column that was read says who has left. With no status column, everyone in the sheet counts as still employed.",
    "If another column says so, name it in `import.columns`, as `isActive` or `endsOn`, and import again.",
  ];
}

function nextSteps({ created, updated, notInSheet, dryRun }: ImportSummary): string[] {
  const hasUnlisted = notInSheet.some(({ kept, markedInactive }) => !kept && !markedInactive);
  const steps = hasUnlisted
    ? ["If this sheet lists everyone, `--complete` marks those who are not in it as inactive."]
    : [];
  if (dryRun) return [...steps, "This was a dry run: nothing was written."];
  return created.length + updated.length > 0
    ? [...steps, `Check the result with ${command("plan")}, then commit the files.`]
    : steps;
}

export function importViews(result: ImportResult, dryRun: boolean) {
  const imported = summarize(result, dryRun);
  const { created, updated, unchanged, skipped } = imported;
  const totals = `Import${dryRun ? " (dry run)" : ""}: ${count(created.length, "file")} created, ${updated.length} updated, ${unchanged} unchanged, ${skipped.length} skipped.`;
  return {
    text: () =>
      paragraphs([
        ...sections(imported, { name: plain, words: plain }).map(([title, lines]) => titled(`${title}:`, lines)),
        noStatusNote(imported),
        [totals, ...nextSteps(imported)],
      ]),
    json: () => imported,
    markdown: () =>
      page([
        paragraph(totals, ...noStatusNote(imported)),
        ...sections(imported, { name: literal, words: prose }).map(([title, lines]) => list(title, lines)),
        warningSection(groupProblems(result.warnings)),
      ]),
  };
}

import { documentSections } from "../../core/output/document/markdown.ts";
import { type Document, firstFew, type Inline, type List, userText } from "../../core/output/document/model.ts";
import { page } from "../../core/output/page.ts";
import { problemData, warningSection } from "../../core/output/problems.ts";
import { documentViews } from "../../core/terminal/output.ts";
import { groupBy } from "../../lib/collections.ts";
import { command } from "../../lib/command-line.ts";
import { warning } from "../../lib/problem.ts";
import { count, people } from "../../lib/text.ts";
import { groupProblems } from "./problems.ts";
import type { ImportResult, UnlistedPerson } from "./types.ts";

/** Of a list that changes nothing. Whoever loses access is always named. */
export const MOST_NAMED = 10;
export const KEPT_OUT = "Employed, but kept out, since the list did not end their access";

function skippedLines(skipped: ImportResult["skipped"]): Inline[] {
  const groups = [...groupBy(skipped, ({ reason }) => reason).values()];
  return groups.flatMap((group) => {
    const lines = group.map(({ userName, reason }) => [userText(userName), `: ${reason}`]);
    return firstFew(lines, MOST_NAMED, "more for the same reason");
  });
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
    keptOut: result.keptOut,
    dryRun,
    saysWhoLeft: result.columns && saysWhoLeft(result),
    filterColumns: result.filterColumns,
  };
}

type ImportSummary = ReturnType<typeof summarize>;

function columnLists({ columns, ignoredColumns, filterColumns = [] }: ImportSummary): List[] {
  const read = columns.map(({ header, key, note }) => [userText(header), " -> ", userText(key), note && ` (${note})`]);
  const unused = ignoredColumns.filter((header) => !filterColumns.includes(header));
  return [
    { title: "Columns that were read", items: read },
    { title: "Columns that decide who is added (import.only)", items: filterColumns.map(userText) },
    { title: "Columns that were ignored", items: unused.map(userText) },
  ];
}

function peopleLists({ created, updated, skipped, leavers, notInSheet, keptOut = [], dryRun }: ImportSummary): List[] {
  const unlisted = ({ userName, kept }: UnlistedPerson) => [userText(userName), kept && `: ${kept}`];
  const marked = notInSheet.filter(({ markedInactive }) => markedInactive).map(unlisted);
  const others = notInSheet.filter(({ markedInactive }) => !markedInactive).map(unlisted);
  return [
    { title: dryRun ? "Would be created" : "Created", items: created.map(userText) },
    { title: dryRun ? "Would be updated" : "Updated", items: updated.map(userText) },
    { title: "Skipped", items: skippedLines(skipped) },
    { title: `${KEPT_OUT} (${people(keptOut.length)})`, items: firstFew(keptOut.map(userText), MOST_NAMED) },
    { title: `Leavers in the sheet (${people(leavers.length)})`, items: leavers.map(userText) },
    { title: `Not in the sheet, and marked inactive (${people(marked.length)})`, items: marked },
    { title: `Not in the sheet, and still active (${people(others.length)})`, items: firstFew(others, MOST_NAMED) },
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
  const document: Document = [
    ...columnLists(imported),
    ...peopleLists(imported),
    { lines: noStatusNote(imported) },
    { headline: totals },
    { lines: nextSteps(imported) },
  ];
  // A terminal shows the warnings on stderr. Markdown is read elsewhere, so it needs them too.
  const markdown = () => page([...documentSections(document), warningSection(groupProblems(result.warnings))]);
  return { ...documentViews(document, imported), markdown };
}

import type { Imported } from "../model/import.ts";
import { count } from "../model/text.ts";
import { plain } from "./escape.ts";
import { literal, prose } from "./markdown.ts";
import { fixed, list, page } from "./page.ts";
import { problemData } from "./problems.ts";
import { paragraphs, titled } from "./text.ts";

export function importViews({ unchanged, skipped, ignoredColumns, warnings, ...files }: Imported) {
  const [created, updated] = [[...files.created.keys()], [...files.updated.keys()]];
  const totals = `Import: ${count(created.length, "file")} created, ${updated.length} updated, ${unchanged} unchanged, ${skipped.length} skipped.`;
  const next = created.length + updated.length > 0 ? ["Look at `totango-gitops plan`, then commit the files."] : [];
  return {
    text: () =>
      paragraphs([
        titled("Created:", created.map(plain)),
        titled("Updated:", updated.map(plain)),
        titled(
          "Skipped:",
          skipped.map(({ userName, reason }) => plain(`${userName}: ${reason}`)),
        ),
        titled("Columns that were ignored:", ignoredColumns.map(plain)),
        [totals, ...next],
      ]),
    json: () => ({ created, updated, unchanged, skipped, ignoredColumns, warnings: warnings.map(problemData) }),
    markdown: () =>
      page([
        fixed(totals),
        list("Created", created.map(literal)),
        list("Updated", updated.map(literal)),
        list(
          "Skipped",
          skipped.map(({ userName, reason }) => `${literal(userName)}: ${prose(reason)}`),
        ),
        list("Columns that were ignored", ignoredColumns.map(literal)),
      ]),
  };
}

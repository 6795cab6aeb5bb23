import { plain } from "../../../core/output/escape.ts";
import { prose, row, tableHead } from "../../../core/output/markdown.ts";
import { page, RANK, type Section } from "../../../core/output/page.ts";
import { type Paint, paragraphs, type Tone } from "../../../core/output/text.ts";
import type { Check } from "./types.ts";

const TONES: Record<Check["status"], Tone> = { ok: "green", warning: "yellow", failed: "red", skipped: "dim" };

export function checksText(checks: Check[], paint: Paint): string {
  const lines = checks.flatMap(({ name, status, detail, remedy }) => [
    `${paint(TONES[status], status.padEnd(8))} ${name}: ${plain(detail)}`,
    ...(remedy ? [`         ${plain(remedy)}`] : []),
  ]);
  return paragraphs([lines]);
}

export function checksMarkdown(checks: Check[], ...after: Section[]): string {
  const lines = checks.map(({ name, status, detail, remedy = "" }) =>
    row([name, status, prose(detail), prose(remedy)]),
  );
  return page([{ open: tableHead("Check", "Result", "Detail", "Remedy"), lines, rank: RANK.people }, ...after]);
}

// One line of what `doctor` or the probe found, and how such lines are printed.
import { plain } from "../../core/output/escape.ts";
import { prose, row, tableHead } from "../../core/output/markdown.ts";
import { page, RANK, type Section } from "../../core/output/page.ts";
import { type Paint, paragraphs, type TextStyle } from "../../core/output/text.ts";

export interface CheckResult {
  status: "ok" | "warning" | "failed" | "skipped";
  detail: string;
  remedy?: string;
}

export type Check = { name: string } & CheckResult;

export const ok = (detail: string): CheckResult => ({ status: "ok", detail });
export const warn = (detail: string, remedy: string): CheckResult => ({ status: "warning", detail, remedy });
export const skip = (detail: string, remedy?: string): CheckResult => ({ status: "skipped", detail, remedy });

/** A line for each result, so that each has its own remedy. With no result, one `ok` line that says `okDetail`. */
export function toChecks(name: string, results: (CheckResult | false | undefined)[], okDetail?: string): Check[] {
  const found = results.filter((result) => typeof result === "object");
  if (found.length === 0 && okDetail) return [{ name, ...ok(okDetail) }];
  return found.map((result) => ({ name, ...result }));
}

const TONES: Record<Check["status"], TextStyle> = { ok: "green", warning: "yellow", failed: "red", skipped: "dim" };

export function checksText(checks: Check[], paint: Paint): string {
  const lines = checks.flatMap(({ name, status, detail, remedy }) => [
    `${paint(TONES[status], status.padEnd(8))} ${name}: ${plain(detail)}`,
    ...(remedy ? [`         ${plain(remedy)}`] : []),
  ]);
  return paragraphs([lines]);
}

export function checksMarkdown(checks: Check[], ...after: Section[]): string {
  const lines = checks.map((check) => row([check.name, check.status, prose(check.detail), prose(check.remedy ?? "")]));
  return page([{ open: tableHead("Check", "Result", "Detail", "Remedy"), lines, rank: RANK.people }, ...after]);
}

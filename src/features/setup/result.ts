// One line of what `doctor` or the probe found, and how such lines are printed.
import { plain } from "../../core/output/escape.ts";
import { prose, row, tableHead } from "../../core/output/markdown.ts";
import { page, RANK, type Section } from "../../core/output/page.ts";
import { type Paint, paragraphs, type TextStyle } from "../../core/output/text.ts";
import { assertNoErrors, error } from "../../lib/problem.ts";

export interface CheckResult {
  status: "ok" | "warning" | "failed" | "skipped";
  detail: string;
  remedy?: string;
}

export type Check = { name: string } & CheckResult;

/** What a check returns. `false` and `undefined` stand for no line, so that a list can hold conditions. */
export type Results = CheckResult | false | undefined | (CheckResult | false | undefined)[];

export const ok = (detail: string): CheckResult => ({ status: "ok", detail });
export const warn = (detail: string, remedy?: string): CheckResult => ({ status: "warning", detail, remedy });
export const fail = (detail: string, remedy?: string): CheckResult => ({ status: "failed", detail, remedy });
export const skip = (detail: string, remedy?: string): CheckResult => ({ status: "skipped", detail, remedy });

export const NOT_RUN = skip("it needs the check that failed above");

export const listResults = (results: Results) => [results].flat().filter((result) => typeof result === "object");

/** The results, or if there are none, one `ok` line. */
export function orOk(results: Results, detail: string): CheckResult[] {
  const found = listResults(results);
  return found.length > 0 ? found : [ok(detail)];
}

/** Throws each result that is not `ok` as an error. */
export function assertAllOk(results: Results): void {
  const others = listResults(results).filter(({ status }) => status !== "ok");
  assertNoErrors(others.map(({ detail, remedy }) => error(detail, remedy)));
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

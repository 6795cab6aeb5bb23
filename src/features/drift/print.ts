import { page } from "../../core/output/page.ts";
import { type Format, printAs, printProblems } from "../../core/terminal/output.ts";
import type { Names } from "../../core/terminal/plan.ts";
import { warning } from "../../lib/problem.ts";
import { driftSections, driftText } from "./output.ts";
import type { Drift } from "./types.ts";

export function printDrift(drift: Drift, format: Format, { state }: Names): void {
  if (!drift.hasState) {
    printProblems([warning(`no state was found at ${state}, so nobody is managed`, "Apply or import first.")]);
  }
  printAs(format, {
    text: (paint) => driftText(drift, paint),
    json: () => drift,
    markdown: () => page(driftSections(drift)),
  });
}

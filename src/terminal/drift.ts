import type { Drift } from "../model/drift.ts";
import { warning } from "../model/problem.ts";
import { driftSections, driftText } from "../render/drift.ts";
import { page } from "../render/page.ts";
import { type Format, printAs, printProblems } from "./output.ts";
import type { Names } from "./plan.ts";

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

import type { Result } from "../model/change.ts";
import type { Plan } from "../model/plan.ts";
import { page } from "../output/page.ts";
import { planSections } from "../output/plan-markdown.ts";
import { resultData, resultSections, resultText } from "../output/results.ts";
import { type Format, printAs, printProblems } from "./output.ts";
import { type Names, printBlocks } from "./plan.ts";

/** `result` is missing if the plan was blocked, or had nothing to do. */
export function printResult(plan: Plan, result: Result | undefined, format: Format, { config }: Names): void {
  printAs(format, {
    text: (paint) => (result ? resultText(result, paint) : ""),
    json: () => resultData(plan, result ?? { outcomes: [], problems: [] }),
    markdown: () => page(result ? resultSections(result, { config }) : planSections(plan, { config })),
  });
  printBlocks(plan);
  printProblems(result?.problems ?? []);
}

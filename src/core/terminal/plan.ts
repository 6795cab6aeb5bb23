import type { Result } from "../model/change.ts";
import type { Plan } from "../model/plan.ts";
import { page } from "../output/page.ts";
import { planData } from "../output/plan/json.ts";
import { planSections } from "../output/plan/markdown.ts";
import { blocksText, planText } from "../output/plan/text.ts";
import { resultData, resultSections, resultText } from "../output/results.ts";
import { type Format, print, printAs, printProblems, printToStderr } from "./output.ts";

/** The files that a plan speaks of. */
export interface PlanFileNames {
  config: string;
  state: string;
}

function printBlocks(plan: Plan): void {
  if (plan.blocks.length > 0) printToStderr((paint) => `\n${blocksText(plan, paint)}`);
}

export function printPlan(plan: Plan, format: Format, { config, state }: PlanFileNames): void {
  printProblems(plan.warnings);
  printAs(format, {
    text: (paint) => planText(plan, state, paint),
    json: () => planData(plan),
    markdown: () => page(planSections(plan, { config })),
  });
  printBlocks(plan);
}

/** Ahead of a result. In any format but text, stdout holds that one document and nothing else. */
export function previewPlan(plan: Plan, format: Format, { state }: PlanFileNames, willAsk: boolean): void {
  printProblems(plan.warnings);
  if (format === "text") print((paint) => `${planText(plan, state, paint)}\n`);
  else if (willAsk) printToStderr((paint) => planText(plan, state, paint));
}

/** `result` is missing if the plan was blocked, or had nothing to do. */
export function printResult(plan: Plan, result: Result | undefined, format: Format, { config }: PlanFileNames): void {
  printAs(format, {
    text: (paint) => (result ? resultText(result, paint) : ""),
    json: () => resultData(plan, result ?? { outcomes: [], problems: [] }),
    markdown: () => page(result ? resultSections(result, { config }) : planSections(plan, { config })),
  });
  printBlocks(plan);
  printProblems(result?.problems ?? []);
}

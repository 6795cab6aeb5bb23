import type { Plan } from "../../model/plan.ts";
import type { State } from "../../model/state.ts";
import type { Listing } from "../../model/user.ts";
import { makePlan } from "../../plan/plan.ts";
import { page } from "../../render/page.ts";
import { planData } from "../../render/plan-json.ts";
import { planSections } from "../../render/plan-markdown.ts";
import { blocksText, planText } from "../../render/plan-text.ts";
import type { Roster } from "../../roster/roster.ts";
import { type Format, printAs, printAside, printProblems } from "../../terminal/output.ts";
import type { Project } from "./project.ts";
import type { Storage } from "./storage.ts";

export function planOf({ config, today, locate }: Project, roster: Roster, state: State, listing?: Listing): Plan {
  const { users: desired, problems: warnings } = roster;
  return makePlan({ config, today, desired, state, listing, warnings, locate: roster.locate, locateInConfig: locate });
}

export function printBlocks(plan: Plan): void {
  if (plan.blocks.length > 0) printAside((paint) => `\n${blocksText(plan, paint)}`);
}

export function printPlan(plan: Plan, format: Format, { config }: Project, { store }: Storage): void {
  printProblems(plan.warnings);
  printAs(format, {
    text: (paint) => planText(plan, store.name, paint),
    json: () => planData(plan),
    markdown: () => page(planSections(plan, { config: config.file })),
  });
  printBlocks(plan);
}

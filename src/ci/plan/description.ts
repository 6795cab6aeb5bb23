// A job puts the plan in its pull request's description, since the check may not start by itself. Once the check has
// commented, the plan is in the comment alone: two plans would come to differ.
import { paragraph, type Section } from "../../core/output/page.ts";
import { openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";

const START = "<!-- plan until checked -->";
const END = "<!-- end of plan -->";

/** Marks these sections of a description as its plan. */
export function untilChecked(plan: Section[]): Section[] {
  return plan.length > 0 ? [paragraph(START), ...plan, paragraph(END)] : [];
}

export function withoutPlan(description: string): string {
  return description.replace(new RegExp(`^${START}\\r?$.*^${END}`, "ms"), "The plan is in the comment below.");
}

export async function removePlanFromDescription(pull: { number: number; body?: string | null }, context: RunContext) {
  if (!pull.body?.includes(START)) return;
  const { octokit } = await openClient(context);
  const query = { ...context.repository, pull_number: pull.number };
  // The event's copy may be older than the job's last update.
  const description = (await octokit.rest.pulls.get(query)).data.body ?? "";
  const body = withoutPlan(description);
  if (body !== description) await octokit.rest.pulls.update({ ...query, body });
}

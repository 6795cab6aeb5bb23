// How a `github apply` ended, told in the log, the job summary and on the pull requests.
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { annotate, notice, setOutputs, writeSummary } from "../github/runner.ts";
import type { Result } from "../model/change.ts";
import type { Plan } from "../model/plan.ts";
import { error } from "../model/problem.ts";
import type { Footer } from "../render/footer.ts";
import { fixed } from "../render/page.ts";
import { planSections } from "../render/plan-markdown.ts";
import { resultSections, resultText } from "../render/results.ts";
import { digest } from "../system/digest.ts";
import { print, printProblems } from "../terminal/output.ts";
import { printPlan } from "../terminal/plan.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type Merge, mergesBehind } from "./attribution.ts";
import { setPlanOutputs, tryComment } from "./job.ts";
import type { Range } from "./range.ts";

/** A plan that sends something has its result for a summary. */
export async function showPlan(plan: Plan, workspace: Workspace, { head }: Range, context: RunContext): Promise<void> {
  printPlan(plan, "text", (await workspace.storage()).names);
  setPlanOutputs(plan);
  annotate(plan.warnings, context);
  const sendsNothing = plan.blocks.length > 0 || plan.changes.length + plan.awaiting.length === 0;
  if (sendsNothing) writeSummary(planSections(plan, { config: context.pathOf(workspace.config.file), commit: head }));
}

export async function announce(result: Result, merges: Merge[], footer: Footer, context: RunContext): Promise<void> {
  const { outcomes, problems } = result;
  const failures = outcomes.filter(({ status }) => status !== "done");
  const sections = resultSections(result, footer);
  if (outcomes.length > 0) print((paint) => `\n${resultText(result, paint)}`);
  printProblems(problems);
  annotate(
    [
      ...problems,
      ...failures.map(({ change, status, reason }) =>
        error(`${change.action} of ${change.userName} ${status}`, reason),
      ),
    ],
    context,
  );
  setOutputs({ failed: failures.length });
  writeSummary(sections);

  const behind = new Set(outcomes.flatMap(({ change }) => mergesBehind(merges, change)));
  // A change to the config may be the approval. If nothing was sent, any of them may be the cause.
  const isConcerned = (merge: Merge) =>
    behind.has(merge) || (!merge.wasApplied && (merge.changesConfig || outcomes.length === 0));
  // A failure that repeats every day updates one comment. A new outcome gets a new one, which people are told of.
  const gist = [outcomes.map(({ change, status }) => [change.userName, change.action, status]), problems.length > 0];
  const comment = {
    marker: marker(`result ${digest(JSON.stringify(gist)).slice(0, 12)}`, footer.config),
    sections: [...sections, fixed(`<sub>[See the run](${context.runUrl})</sub>`)],
    isWorthStarting: true,
  };
  for (const pullRequest of new Set(merges.filter(isConcerned).flatMap(({ pull }) => pull?.number ?? []))) {
    await tryComment(context, { ...comment, pullRequest });
  }
}

export function standDown(): void {
  const message = "Stood down: the default branch has changed these files since. A newer run applies them.";
  notice(message);
  writeSummary([fixed(message)]);
}

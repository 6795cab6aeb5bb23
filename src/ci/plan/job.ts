import { hasDifferences } from "../../core/model/plan.ts";
import type { Footer, Section } from "../../core/output/page.ts";
import { invalidSections, planSections } from "../../core/output/plan/markdown.ts";
import { errorSection } from "../../core/output/problems.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printProblems } from "../../core/terminal/output.ts";
import { printPlan } from "../../core/terminal/plan.ts";
import { assertNeverHadTenant } from "../../core/workspace/former-tenant.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { problemsOf } from "../../lib/problem.ts";
import { describeError } from "../github/client.ts";
import { type RunContext, readContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { annotate, warn, writeSummary } from "../github/runner.ts";
import { assertPrivate } from "../github/visibility.ts";
import { blockErrors, setPlanOutputs, tryComment, withRepositoryPaths } from "../job.ts";
import { scheduleErrors } from "../workflows/schedule.ts";
import { removePlanFromDescription } from "./description.ts";
import { preview, targetOf } from "./preview.ts";
import { checkQueue, plannedCommitSection } from "./queue.ts";

interface PlanCheck {
  sections: Section[];
  shouldCreate: boolean;
  passes: boolean;
}

async function checkPullRequest(options: Options, context: RunContext, footer: Footer): Promise<PlanCheck> {
  await assertPrivate(context);
  await using workspace = openWorkspace(options);
  await assertNeverHadTenant(workspace);
  const target = await targetOf(workspace, context);
  const { plan, effect } = await preview(workspace, target);
  printPlan(plan, "text", (await workspace.storage()).names);
  setPlanOutputs(plan);
  const queue = target?.isQueued ? await checkQueue(workspace, context, footer.config) : { problems: [], sections: [] };
  const schedule = scheduleErrors(workspace.config, process.env.GITHUB_WORKSPACE ?? ".");
  const problems = [...queue.problems, ...schedule];
  printProblems(problems);
  annotate([...problems, ...blockErrors(plan, workspace), ...plan.warnings], context);

  const news =
    typeof effect === "object"
      ? [effect.scheduled, effect.unscheduled, effect.sections, effect.extended, effect.claimed]
      : [plan.scheduled];
  return {
    sections: [
      ...queue.sections,
      errorSection(withRepositoryPaths(schedule, context)),
      ...planSections(plan, footer, effect),
      plannedCommitSection(target?.mergeResult),
    ],
    shouldCreate:
      hasDifferences(plan) || plan.blocks.length + schedule.length > 0 || news.some((items) => items?.length),
    passes: plan.blocks.length + problems.length === 0,
  };
}

export async function run(options: Options): Promise<number> {
  const context = readContext(process.env);
  const pull = context.payload.pull_request;
  // By the name asked for, so that the comment is found also when the config cannot be read.
  const footer = {
    config: context.pathOf(options.config ?? "totango.yaml"),
    commit: pull?.head.sha ?? process.env.GITHUB_SHA,
  };
  const { passes, ...comment } = await checkPullRequest(options, context, footer).catch((cause): PlanCheck => {
    const problems = problemsOf(cause);
    printProblems(problems);
    annotate(problems, context);
    setPlanOutputs(undefined);
    return {
      sections: invalidSections(withRepositoryPaths(problems, context), footer),
      shouldCreate: true,
      passes: false,
    };
  });
  writeSummary(comment.sections);
  const commentMarker = marker("plan", footer.config);
  if (pull) {
    await tryComment(context, { ...comment, issueNumber: pull.number, head: pull.head.sha, marker: commentMarker });
    const tell = (cause: unknown) => warn(`The description still has an older plan: ${describeError(cause, context)}`);
    if (comment.shouldCreate) await removePlanFromDescription(pull, context).catch(tell);
  }
  return passes ? EXIT.done : EXIT.failed;
}

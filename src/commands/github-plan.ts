import { type RunContext, readContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { annotate, warn, writeSummary } from "../github/runner.ts";
import { hasDifferences } from "../model/plan.ts";
import { messageOf, problemsOf } from "../model/problem.ts";
import type { Footing } from "../render/footer.ts";
import type { Section } from "../render/page.ts";
import { invalidSections, planSections } from "../render/plan-markdown.ts";
import { printProblems } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { effectOf } from "./steps/base.ts";
import { blockErrors, setPlanOutputs, tryComment } from "./steps/on-runner.ts";
import { planOf, printPlan } from "./steps/planning.ts";
import { loadProject, readRoster } from "./steps/project.ts";
import { openStorage, readState } from "./steps/storage.ts";

interface Verdict {
  sections: Section[];
  isWorthStarting: boolean;
  passes: boolean;
}

async function judge(options: Options, context: RunContext, footing: Footing): Promise<Verdict> {
  const project = loadProject(options);
  const roster = readRoster(project);
  const storage = await openStorage(project);
  const { state } = await readState(project, storage);
  const plan = planOf(project, roster, state);
  printPlan(plan, "text", project, storage);
  annotate([...blockErrors(plan, project), ...plan.warnings], context);
  setPlanOutputs(plan);

  const unknown = (cause: unknown) => {
    warn(`The base branch could not be read: ${messageOf(cause)}`);
    return "unknown" as const;
  };
  const hasBase = context.payload.pull_request ?? context.payload.merge_group;
  const effect = hasBase && (await effectOf(plan, project, state, context).catch(unknown));
  const news = typeof effect === "object" ? [effect.scheduled, effect.unscheduled, effect.sections] : [plan.scheduled];
  return {
    sections: planSections(plan, footing, effect),
    isWorthStarting: hasDifferences(plan) || news.some((items) => items.length > 0),
    passes: plan.blocks.length === 0,
  };
}

export async function run(options: Options): Promise<number> {
  const context = readContext(process.env);
  const pull = context.payload.pull_request;
  // By the name asked for, so that the comment is found also when the config cannot be read.
  const footing = {
    config: context.pathOf(options.config ?? "totango.yaml"),
    commit: pull?.head.sha ?? process.env.GITHUB_SHA,
  };
  const { passes, ...comment } = await judge(options, context, footing).catch((cause): Verdict => {
    const problems = problemsOf(cause);
    printProblems(problems);
    annotate(problems, context);
    setPlanOutputs(undefined);
    const placed = problems.map((problem) => ({ ...problem, file: problem.file && context.pathOf(problem.file) }));
    return { sections: invalidSections(placed, footing), isWorthStarting: true, passes: false };
  });
  writeSummary(comment.sections);
  if (pull)
    await tryComment(context, {
      ...comment,
      pullRequest: pull.number,
      head: pull.head.sha,
      marker: marker("plan", footing.config),
    });
  return passes ? EXIT.done : EXIT.failed;
}

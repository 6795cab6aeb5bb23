import type { RunContext } from "../github/context.ts";
import { annotate, setOutputs, writeSummary } from "../github/runner.ts";
import { isComplete, type Result } from "../model/change.ts";
import { Failure, problemsOf } from "../model/problem.ts";
import { attributionOf, type Merge } from "../plan/attribution.ts";
import { planSections } from "../render/plan-markdown.ts";
import { EXIT, type Options } from "./options.ts";
import { announce, standDown } from "./steps/announcing.ts";
import { applyJob, type Job } from "./steps/applying.ts";
import { rangeToApply } from "./steps/default-branch.ts";
import { findMerges } from "./steps/merges.ts";
import { blockErrors, onRunner, setPlanOutputs, skipsForWantOfTenant } from "./steps/on-runner.ts";
import { planOf, printPlan } from "./steps/planning.ts";
import { loadValidProject, readRoster } from "./steps/project.ts";
import { UnmergedSources } from "./steps/sources.ts";
import { openStorage } from "./steps/storage.ts";
import { type Connection, realAccess, withConnection } from "./steps/tenant.ts";

async function applyDefaultBranch(options: Options, context: RunContext): Promise<number> {
  const project = loadValidProject(options);
  if (await skipsForWantOfTenant(project)) return EXIT.done;
  const storage = await openStorage(project);
  const range = await rangeToApply(project, storage, context);
  const footing = { config: context.pathOf(project.config.file), commit: range.head };
  let merges: Merge[] | undefined;

  const jobWith = (connection: Connection): Job => ({
    project,
    storage,
    connection,
    async makePlan({ state }) {
      const plan = planOf(project, readRoster(project), state, options.refresh ? await connection.list() : undefined);
      printPlan(plan, "text", project, storage);
      return plan;
    },
    async prepare({ changes, awaiting }) {
      const found = await findMerges(range, [...changes, ...awaiting], project, context);
      merges = found;
      const own = { commit: range.head, actor: context.actor };
      return { commit: range.head, attribute: (change) => attributionOf(found, change, own) };
    },
  });

  let result: Result | undefined;
  try {
    // A missing secret should show today, not on the day when someone leaves.
    realAccess(project);
    const { plan, ...ending } = await withConnection(project, (connection) => applyJob(jobWith(connection)));
    setPlanOutputs(plan);
    annotate(plan.warnings, context);
    result = plan.blocks.length > 0 ? { outcomes: [], problems: blockErrors(plan, project) } : ending.result;
    if (!result?.outcomes.length) writeSummary(planSections(plan, footing));
  } catch (cause) {
    if (cause instanceof UnmergedSources && cause.tip !== range.head) standDown();
    else result = { outcomes: [], problems: problemsOf(cause) };
  }
  if (!result || result.outcomes.length + result.problems.length === 0) return EXIT.done;
  await announce(result, merges ?? (await findMerges(range, [], project, context)), footing, context);
  return isComplete(result) ? EXIT.done : EXIT.failed;
}

export function run(options: Options): Promise<number> {
  return onRunner(async (context) => {
    if (/^(pull_request|merge_group)/.test(context.eventName)) {
      throw new Failure(
        "`github apply` never runs for a pull request",
        "Use `github plan` there, and apply on a push to the default branch.",
      );
    }
    setPlanOutputs(undefined);
    setOutputs({ failed: 0 });
    return applyDefaultBranch(options, context);
  });
}

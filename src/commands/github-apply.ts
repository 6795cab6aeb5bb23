import type { Context } from "../github/context.ts";
import { annotate, notice, setOutputs, writeSummary } from "../github/runner.ts";
import { isComplete, type Result } from "../model/change.ts";
import { Failure, problemsOf } from "../model/problem.ts";
import { fixed } from "../render/page.ts";
import { planSections } from "../render/plan-markdown.ts";
import { defaultBranch } from "../system/repository.ts";
import { EXIT, type Options } from "./options.ts";
import { announce } from "./steps/announcing.ts";
import { applyJob, type Ending } from "./steps/applying.ts";
import { findMerges, type Merge, originIn, type Range } from "./steps/merges.ts";
import { planOf, printPlan } from "./steps/planning.ts";
import { loadValidProject, type Project, readRoster } from "./steps/project.ts";
import { blockErrors, onRunner, setPlanOutputs, skipsForWantOfTenant } from "./steps/reporting.ts";
import { StaleSources } from "./steps/sources.ts";
import { openStorage, readState, type Storage } from "./steps/storage.ts";
import { realAccess, withConnection } from "./steps/tenant.ts";

async function rangeToApply(project: Project, storage: Storage, { ref, payload }: Context): Promise<Range> {
  const { repository } = storage;
  if (!repository) {
    const remedy = `Add \`branch: totango-state\` under \`state:\` in ${project.config.file}. A runner's files are gone after each run.`;
    throw new Failure("`github apply` needs state.branch", remedy);
  }
  // A scheduled run's payload does not name the default branch.
  const branch = payload.repository?.default_branch ?? (await defaultBranch(repository)) ?? "";
  if (ref !== `refs/heads/${branch}`) {
    throw new Failure(
      `\`github apply\` runs only on the default branch, ${branch}, and this is ${ref}`,
      "Merge the change first.",
    );
  }
  const { state } = await readState(project, storage);
  return { repository, branch, head: await repository.git(["rev-parse", "HEAD"]), applied: state.commit };
}

async function apply(
  options: Options,
  project: Project,
  storage: Storage,
  run: { commit: string; actor?: string },
  merges: () => Promise<Merge[]>,
): Promise<Ending> {
  // A missing secret should show today, not on the day when someone leaves.
  realAccess(project);
  return withConnection(project, (connection) =>
    applyJob({
      project,
      storage,
      connection,
      async makePlan({ state }) {
        const plan = planOf(project, readRoster(project), state, options.refresh ? await connection.list() : undefined);
        printPlan(plan, "text", project, storage);
        return plan;
      },
      async prepare() {
        const found = await merges();
        return { commit: run.commit, originOf: (change) => originIn(found, change, run) };
      },
    }),
  );
}

function standDown(): number {
  const message = "Stood down: the default branch has changed these files since. A newer run applies them.";
  notice(message);
  writeSummary([fixed(message)]);
  return EXIT.done;
}

async function applyMerges(options: Options, context: Context): Promise<number> {
  if (/^(pull_request|merge_group)/.test(context.eventName)) {
    throw new Failure(
      "`github apply` never runs for a pull request",
      "Use `github plan` there, and apply on a push to the default branch.",
    );
  }
  setPlanOutputs(undefined);
  setOutputs({ failed: 0 });
  const project = loadValidProject(options);
  if (skipsForWantOfTenant(project)) return EXIT.done;
  const storage = await openStorage(project);
  const range = await rangeToApply(project, storage, context);
  const source = { config: context.pathOf(project.config.file), commit: range.head };
  let search: Promise<Merge[]> | undefined;
  const merges = () => {
    search ??= findMerges(range, project.config, context);
    return search;
  };

  let result: Result | undefined;
  try {
    const { plan, ...ending } = await apply(
      options,
      project,
      storage,
      { commit: range.head, actor: context.actor },
      merges,
    );
    setPlanOutputs(plan);
    annotate(plan.warnings, context);
    result = plan.blocks.length > 0 ? { outcomes: [], problems: blockErrors(plan, project) } : ending.result;
    if (!result?.outcomes.length) writeSummary(planSections(plan, source));
  } catch (cause) {
    if (cause instanceof StaleSources && cause.tip !== range.head) return standDown();
    result = { outcomes: [], problems: problemsOf(cause) };
  }
  if (result) await announce(result, await merges(), source, context);
  return !result || isComplete(result) ? EXIT.done : EXIT.failed;
}

export function run(options: Options): Promise<number> {
  return onRunner((context) => applyMerges(options, context));
}

import { isComplete } from "../model/change.ts";
import { assertNoErrors, Failure } from "../model/problem.ts";
import { sandboxHint } from "../render/next-steps.ts";
import { page } from "../render/page.ts";
import { planSections } from "../render/plan-markdown.ts";
import { planText } from "../render/plan-text.ts";
import { resultData, resultSections, resultText } from "../render/results.ts";
import { confirm } from "../terminal/confirm.ts";
import { print, printAs, printAside, printProblems } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { applyJob, type Job } from "./steps/applying.ts";
import { localAttribution } from "./steps/local-attribution.ts";
import { planOf, printBlocks } from "./steps/planning.ts";
import { loadProject, type Project, readRoster } from "./steps/project.ts";
import { loadPlan } from "./steps/saved-plan.ts";
import { openStorage } from "./steps/storage.ts";
import { type Connection, withConnection } from "./steps/tenant.ts";

async function jobFor(options: Options, project: Project, connection: Connection): Promise<Job> {
  // A saved plan stands by itself, so the user files do not come into it.
  const roster = options.plan ? undefined : readRoster(project);
  assertNoErrors(project.problems);
  const storage = await openStorage(project);
  let wasConfirmed = false;
  return {
    project,
    storage,
    connection,
    texts: roster?.texts,
    async makePlan(snapshot) {
      if (wasConfirmed) throw new Failure("another run changed the state after this plan was shown", "Apply again.");
      const plan = roster
        ? planOf(project, roster, snapshot.state, options.refresh ? await connection.list() : undefined)
        : await loadPlan(options.plan ?? "", snapshot, project, storage);
      printProblems(plan.warnings);
      // In the other formats, stdout holds one document and nothing else.
      if (options.format === "text") print((paint) => `${planText(plan, storage.store.name, paint)}\n`);
      else if (!options.yes) printAside((paint) => planText(plan, storage.store.name, paint));
      return plan;
    },
    async prepare() {
      if (!options.yes) await confirm(`Apply this to ${project.config.tenant.url}?`);
      wasConfirmed = !options.yes;
      const origin = await localAttribution(project.config);
      return { commit: origin.commit, attribute: () => origin };
    },
  };
}

export async function run(options: Options): Promise<number> {
  if (options.plan && options.refresh) {
    throw new Failure("--plan and --refresh cannot go together", "Give --refresh to `plan --out` instead.");
  }
  const project = loadProject(options);
  const footing = { config: project.config.file };
  const { plan, result } = await withConnection(project, async (connection) =>
    applyJob(await jobFor(options, project, connection)),
  );
  printAs(options.format, {
    text: (paint) => (result ? resultText(result, paint) : ""),
    json: () => resultData(plan, result ?? { outcomes: [], problems: [] }),
    markdown: () => page(result ? resultSections(result, footing) : planSections(plan, footing)),
  });
  printBlocks(plan);
  printProblems(result?.problems ?? []);
  if (plan.blocks.length > 0 || (result && !isComplete(result))) return EXIT.failed;
  if (project.isSandbox && options.format === "text")
    printAside(sandboxHint(project.config, process.env.npm_lifecycle_event === "start"));
  return EXIT.done;
}

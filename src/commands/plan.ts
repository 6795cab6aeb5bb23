import { hasDifferences } from "../model/plan.ts";
import { notify } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { planOf, printPlan } from "./steps/planning.ts";
import { loadProject, readRoster } from "./steps/project.ts";
import { openStorage, readState } from "./steps/storage.ts";
import { withConnection } from "./steps/tenant.ts";

export async function run(options: Options): Promise<number> {
  const project = loadProject(options);
  const roster = readRoster(project);
  const storage = await openStorage(project);
  const snapshot = await readState(project, storage);
  const listing = options.refresh ? await withConnection(project, ({ list }) => list()) : undefined;
  const plan = planOf(project, roster, snapshot.state, listing);
  printPlan(plan, options.format, project, storage);
  if (plan.blocks.length > 0) return EXIT.failed;

  if (options.out) {
    const { savePlan } = await import("./steps/saved-plan.ts");
    await savePlan(options.out, plan, snapshot, project, storage);
    notify(`Saved to ${options.out}. Carry it out with \`totango-gitops apply --plan\` and that file.`);
  }
  return options.detailedExitcode && hasDifferences(plan) ? EXIT.differences : EXIT.done;
}

import { hasDifferences } from "../core/model/plan.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { notify } from "../core/terminal/output.ts";
import { printPlan } from "../core/terminal/plan.ts";
import { planWorkspace } from "../core/workspace/plan.ts";
import { openWorkspace } from "../core/workspace/workspace.ts";
import { command } from "../lib/command-line.ts";

interface PlanCommandOptions extends Options {
  out?: string;
  detailedExitcode?: boolean;
  refresh?: boolean;
}

export async function run(options: PlanCommandOptions): Promise<number> {
  await using workspace = openWorkspace(options);
  const plan = await planWorkspace(workspace, options);
  printPlan(plan, options.format, (await workspace.storage()).names);
  if (plan.blocks.length > 0) return EXIT.failed;

  if (options.out) {
    const { savePlan } = await import("../core/workspace/saved-plan.ts");
    await savePlan(workspace, plan, options.out);
    notify(`Saved to ${options.out}. To apply it, run ${command("apply --plan", options.out)}.`);
  }
  return options.detailedExitcode && hasDifferences(plan) ? EXIT.differences : EXIT.done;
}

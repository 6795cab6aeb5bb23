import { resolve, sep } from "node:path";
import { bundleManifest } from "../../lib/bundle.ts";
import { decode } from "../../lib/decode.ts";
import { MIB, writeAtomically } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";
import { digest } from "../../lib/text.ts";
import { readBounded } from "../input/read.ts";
import type { Plan } from "../model/plan.ts";
import { formatSavedPlan, type PlanBasis, parseSavedPlan, restorePlan } from "../plan/saved.ts";
import { historyFileOf } from "../state/history.ts";
import { sourcesDigest } from "./checkout.ts";
import type { Workspace } from "./workspace.ts";

const PLAN_LIMIT = 400 * MIB;

async function basisOf(workspace: Workspace): Promise<PlanBasis> {
  const { repository } = await workspace.storage();
  return {
    version: bundleManifest().version,
    stateDigest: digest((await workspace.snapshot()).text),
    sourcesDigest: repository && (await sourcesDigest(repository, workspace)),
  };
}

export async function savePlan(workspace: Workspace, plan: Plan, file: string): Promise<void> {
  const { config } = workspace;
  const own = [config.file, config.state.file, historyFileOf(config.state.file)].map((path) => resolve(path));
  if (own.includes(resolve(file)) || resolve(file).startsWith(resolve(config.users) + sep)) {
    const message = "the plan cannot be saved over the config, the state or among the user files";
    throw new Failure(message, "Choose another --out.", { file });
  }
  const text = formatSavedPlan(plan, await basisOf(workspace));
  try {
    writeAtomically(file, text);
  } catch (cause) {
    throw new Failure(`the plan cannot be saved (${messageOf(cause)})`, "Choose another --out.", { file });
  }
}

/** `fresh` is the plan as it would be made now, where the grants follow a default branch. */
export async function loadPlan(workspace: Workspace, file: string, fresh?: Plan): Promise<Plan> {
  const { config, today } = workspace;
  const basis = await basisOf(workspace);
  const saved = parseSavedPlan(decode(readBounded(file, PLAN_LIMIT), file), file, basis.version);
  return restorePlan(saved, { basis, state: (await workspace.snapshot()).state, config, today, fresh }, file);
}

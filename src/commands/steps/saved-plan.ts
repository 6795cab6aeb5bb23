import { resolve, sep } from "node:path";
import { decode } from "../../input/decode.ts";
import { MIB, readBounded } from "../../input/read.ts";
import type { Plan } from "../../model/plan.ts";
import { Failure, messageOf } from "../../model/problem.ts";
import { type Basis, formatSavedPlan, parseSavedPlan, revive } from "../../plan/saved.ts";
import { historyFileOf } from "../../state/history.ts";
import { digest } from "../../system/digest.ts";
import { writeAtomically } from "../../system/files.ts";
import type { Project } from "./project.ts";
import { sourcesDigest } from "./sources.ts";
import type { Snapshot, Storage } from "./storage.ts";

const PLAN_LIMIT = 400 * MIB;

async function basisOf(snapshot: Snapshot, project: Project, { repository }: Storage): Promise<Basis> {
  return {
    stateDigest: digest(snapshot.text),
    sourcesDigest: repository && (await sourcesDigest(repository, project)),
  };
}

export async function savePlan(file: string, plan: Plan, snapshot: Snapshot, project: Project, storage: Storage) {
  const { config } = project;
  const own = [config.file, config.state.file, historyFileOf(config.state.file)].map((path) => resolve(path));
  if (own.includes(resolve(file)) || resolve(file).startsWith(resolve(config.users) + sep)) {
    throw new Failure(
      "the plan cannot be saved over the config, the state or among the user files",
      "Choose another --out.",
      { file },
    );
  }
  const text = formatSavedPlan(plan, await basisOf(snapshot, project, storage));
  try {
    writeAtomically(file, text);
  } catch (cause) {
    throw new Failure(`the plan cannot be saved (${messageOf(cause)})`, "Choose another --out.", { file });
  }
}

export async function loadPlan(file: string, snapshot: Snapshot, project: Project, storage: Storage): Promise<Plan> {
  const saved = parseSavedPlan(decode(readBounded(file, PLAN_LIMIT), file), file);
  return revive(saved, await basisOf(snapshot, project, storage), snapshot.state, project.config, file);
}

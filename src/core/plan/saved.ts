// A plan in a file, and whether it still holds.

import { command } from "../../lib/command-line.ts";
import { Failure } from "../../lib/problem.ts";
import { digest, isRecord, tryJson } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import type { Plan } from "../model/plan.ts";
import { schemaErrors } from "../model/schemas.ts";
import { managedState, type State } from "../model/state.ts";
import { json } from "../output/escape.ts";
import { PLAN_FORMAT_VERSION, planData } from "../output/plan/json.ts";
import { guard } from "./guards.ts";

const planAgain = (file: string) => `Make a new one with ${command("plan --out", file)}.`;

/** What a plan was made from. */
export interface PlanDigests {
  stateDigest: string;
  sourcesDigest?: string;
}

type SavedPlan = Plan & PlanDigests;

export function formatSavedPlan(plan: Plan, basis: PlanDigests): string {
  const data = { ...planData(plan), memory: plan.memory, ...basis };
  return json({ ...data, checksum: digest(JSON.stringify(data)) });
}

export function parseSavedPlan(text: string, file: string): SavedPlan {
  const document = tryJson(text);
  const { checksum, ...data } = isRecord(document) ? document : {};
  if (Number(data.formatVersion) > PLAN_FORMAT_VERSION) {
    throw new Failure("this plan has a newer format than this program knows", "Use the version that saved it.", {
      file,
    });
  }
  if (checksum !== digest(JSON.stringify(data)) || schemaErrors("plan", document).length > 0) {
    throw new Failure("this is not a saved plan, or it is damaged or was edited", planAgain(file), { file });
  }
  return data as unknown as SavedPlan;
}

/** The guards run again, with today's config: a file is no way around them. */
export function restorePlan(saved: SavedPlan, now: PlanDigests, state: State, config: Config, file: string): Plan {
  const { stateDigest, sourcesDigest, ...plan } = saved;
  const refusal = (why: string) => new Failure(`this plan cannot be applied: ${why}`, planAgain(file), { file });
  const tenant = config.tenant.url ?? null;
  if (plan.tenant !== tenant)
    throw refusal(`it is for another tenant (${plan.tenant ?? "none"}, not ${tenant ?? "none"})`);
  if (stateDigest !== now.stateDigest) {
    throw refusal(`the state has changed since it was made (version ${plan.state.serial} then, ${state.serial} now)`);
  }
  if (sourcesDigest !== now.sourcesDigest) throw refusal("it was made from other user files or another config");
  const ignored = plan.changes.find(({ userName }) => config.ignore.includes(userName));
  if (ignored) throw refusal(`it changes ${ignored.userName}, who is now in \`ignore\``);
  const guarded = guard(plan, managedState(state, plan.refreshed, config.ignore), config);
  return { ...plan, isPartial: plan.postponed && true, ...guarded };
}

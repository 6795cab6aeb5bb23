// A plan in a file, and whether it still holds.

import { command } from "../../lib/command-line.ts";
import { Failure } from "../../lib/problem.ts";
import { digest, isRecord, tryJson } from "../../lib/text.ts";
import { judgeLimits } from "../grants/limits.ts";
import { grantOn, hasToday } from "../grants/rights.ts";
import { activates, type Change, grantsAdmin } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import { type Authorizations, NO_GRANT, updateGrants } from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import type { Plan } from "../model/plan.ts";
import { schemaErrors } from "../model/schemas.ts";
import type { State } from "../model/state.ts";
import { json } from "../output/escape.ts";
import { planData } from "../output/plan/json.ts";
import { protectionBlockOf } from "./removals.ts";

const planAgain = (file: string) => `Make a new one with ${command("plan --out", file)}.`;

/** What a plan was made from, and by which version. */
export interface PlanBasis {
  version: string;
  stateDigest: string;
  sourcesDigest?: string;
}

type SavedPlan = Plan & PlanBasis;

export function formatSavedPlan(plan: Plan, basis: PlanBasis): string {
  const { authorizations } = plan.records;
  const records = { ...plan.records, authorizations: { ...authorizations, grants: [...authorizations.grants] } };
  const data = { ...planData(plan), records, ...basis };
  return json({ ...data, checksum: digest(JSON.stringify(data)) });
}

export function parseSavedPlan(text: string, file: string, version: string): SavedPlan {
  const document = tryJson(text);
  const { checksum, ...data } = isRecord(document) ? document : {};
  if (checksum && data.version !== version)
    throw new Failure("another version of totango-gitops saved this plan", planAgain(file), { file });
  if (checksum !== digest(JSON.stringify(data)) || schemaErrors("plan", document).length > 0) {
    throw new Failure("this is not a saved plan, or it is damaged or was edited", planAgain(file), { file });
  }
  const saved = data as unknown as SavedPlan;
  const { authorizations } = saved.records;
  return {
    ...saved,
    records: { ...saved.records, authorizations: { ...authorizations, grants: new Map(authorizations.grants) } },
  };
}

function isAllowed(change: Change, { grants }: Authorizations, today: string): boolean {
  const { access, admin, move } = grants.get(change.userName) ?? NO_GRANT;
  if (change.action === "deactivate") return Boolean(access.ended ?? move);
  const givesAccess = change.action === "create" || activates(change);
  return (!givesAccess || hasToday(access, today)) && (!grantsAdmin(change) || hasToday(admin, today));
}

export interface RestoreFacts {
  basis: PlanBasis;
  state: State;
  config: Config;
  today: string;
  /** The plan as it would be made now. Missing unless the grants follow a default branch. */
  fresh?: Plan;
}

/** The grants and the limits are checked again, today: a file is no way around them. */
export function restorePlan(
  saved: SavedPlan,
  { basis, state, config, today, fresh }: RestoreFacts,
  file: string,
): Plan {
  const { version: _, stateDigest, sourcesDigest, ...plan } = saved;
  const refusal = (why: string, remedy = planAgain(file)) =>
    new Failure(`this plan cannot be applied: ${why}`, remedy, { file });
  const tenant = config.tenant.url ?? null;
  if (plan.tenant !== tenant)
    throw refusal(`it is for another tenant (${plan.tenant ?? "none"}, not ${tenant ?? "none"})`);
  if (stateDigest !== basis.stateDigest) {
    throw refusal(`the state has changed since it was made (version ${plan.state.serial} then, ${state.serial} now)`);
  }
  if (sourcesDigest !== basis.sourcesDigest) throw refusal("it was made from other user files or another config");
  const ignored = fresh ? undefined : plan.changes.find(({ userName }) => isIgnored(config, userName));
  if (ignored) throw refusal(`it changes ${ignored.userName}, who is now in \`ignore\``);

  const dated = updateGrants(plan.records.authorizations, (grant) => (grant.isIgnored ? grant : grantOn(grant, today)));
  const records = fresh?.records ?? { ...plan.records, authorizations: dated };
  const { blocks, approved } =
    fresh ?? judgeLimits(state.grants, plan.records.authorizations.grants, { config, today, records: state.users });
  const stale =
    blocks.length > 0 ? undefined : plan.changes.find((change) => !isAllowed(change, records.authorizations, today));
  const held = fresh?.held.find(({ userName }) => userName === stale?.userName);
  if (stale) throw refusal(`it changes the rights of ${stale.userName}, and today that is not allowed`, held?.reason);
  const protection = blocks.length > 0 ? [] : plan.changes.flatMap((change) => protectionBlockOf(change, config) ?? []);
  const isPartial = plan.postponed && true;
  return { ...plan, records, held: fresh?.held ?? plan.held, blocks: [...blocks, ...protection], approved, isPartial };
}

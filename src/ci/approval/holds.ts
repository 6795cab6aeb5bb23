// A plan without what is held, or without all that might be.
import { activates, type Change, changeTo, type Outcome, removesAdmin } from "../../core/model/change.ts";
import type { Config } from "../../core/model/config.ts";
import { type Plan, partOf } from "../../core/model/plan.ts";
import { isUnsure, type State } from "../../core/model/state.ts";
import { demotion } from "../../core/plan/diff.ts";
import { type RequestedRight, rightsRequestedBy } from "./rights.ts";

export interface Hold extends RequestedRight {
  reason: string;
}

/** The change as if the file said nothing of admin rights. Undefined if nothing is left of it. */
function withoutAdmin(change: Change): Change | undefined {
  const { isAdmin: _, ...desired } = change.desired;
  const fields = change.fields.filter(({ field }) => field !== "isAdmin");
  if (change.action === "create") fields.push({ field: "isAdmin", new: false, byDefault: true });
  else if (activates(change)) {
    // Someone who left as an admin would come back as one.
    const { old } = changeTo(change, "isAdmin") ?? { old: true };
    fields.push({ field: "isAdmin", old, new: false });
    return { ...change, fields, desired: { ...desired, isAdmin: false } };
  }
  return fields.length > 0 ? { ...change, fields, desired } : undefined;
}

/**
 * A hold never delays a removal. After the state is lost, a held create may be for an account that exists, and whose
 * admin rights the file has ended.
 */
function demotionIn(change: Change, state: State, { safety }: Config): Change | undefined {
  const { action, userName, name, file } = change;
  const recorded = state.users.get(userName);
  const isDemoted = recorded?.isAdmin === false && !isUnsure(recorded, "isAdmin");
  const mayExist = action === "create" && (state.serial === 0 || state.memory?.unmet.includes(userName));
  if (!mayExist || !removesAdmin(change) || isDemoted || safety.protected.includes(userName)) return undefined;
  return {
    action: "patch",
    userName,
    name,
    file,
    fields: [{ field: "isAdmin", new: false }],
    desired: { isAdmin: false },
  };
}

/** Takes what is held out of a plan, and reports it as skipped. The rest of a person's change stays. */
export function withhold(plan: Plan, holds: Hold[], state: State, config: Config): { allowed: Plan; held: Outcome[] } {
  if (holds.length === 0) return { allowed: plan, held: [] };
  const reasons = new Map(holds.map(({ userName, right, reason }) => [`${right} ${userName}`, reason]));
  const arrivals = new Map(plan.changes.map((change) => [change.movedFrom, change]));
  const held: Outcome[] = [];
  const skip = (change: Change, reason: string) => held.push({ change, status: "skipped", reason });

  function remainderOf(change: Change): Change | undefined {
    const { userName, movedTo } = change;
    const access = reasons.get(`access ${userName}`);
    const admin = reasons.get(`admin ${userName}`);
    if (access) {
      skip(change, access);
      return demotionIn(change, state, config);
    }
    if (reasons.has(`access ${movedTo}`)) {
      skip(change, `The old account stays until ${movedTo} is approved`);
      // It is the one in use, so it is there that admin rights must go.
      const { desired, file = "" } = arrivals.get(userName) ?? change;
      return desired.isAdmin ? undefined : demotion(userName, state.users.get(userName), file);
    }
    if (!admin) return change;
    const fields = [changeTo(change, "isAdmin") ?? { field: "isAdmin", new: true }];
    skip({ ...change, action: "patch", fields, reactivates: undefined, movedFrom: undefined }, admin);
    return withoutAdmin(change);
  }

  const changes = plan.changes.flatMap((change) => remainderOf(change) ?? []);
  return { allowed: { ...partOf(plan, changes), awaiting: plan.awaiting }, held };
}

/** What takes access or admin rights away, with the moves of reports that come before it, where those can go ahead. */
export function revocationsOf(plan: Plan): Plan {
  const isFree = (change: Change) => rightsRequestedBy(change).length === 0 && !change.movedTo;
  const revocations = new Set(plan.changes.filter((change) => change.action === "deactivate" || removesAdmin(change)));
  const needed = new Set([...revocations].flatMap(({ after = [] }) => after));
  const belongs = (change: Change) => revocations.has(change) || (needed.has(change.userName) && !change.after);
  const changes = plan.changes.filter((change) => isFree(change) && belongs(change));
  return partOf(plan, changes);
}

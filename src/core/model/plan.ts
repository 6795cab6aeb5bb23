import type { Problem } from "../../lib/problem.ts";
import type { Action, Change, Outcome } from "./change.ts";
import { type Authorizations, type GrantEnding, type Hold, sameAuthorizations } from "./grant.ts";
import { pendingOf, type RecordedUser, type Refreshed, type State } from "./state.ts";
import type { Fields, Leave } from "./user.ts";

export interface Block {
  message: string;
  remedy: string;
  /** The token that lifts this block, where one can. */
  approve?: string;
}

export interface Scheduled {
  userName: string;
  name?: string;
  event: "leave-starts" | "starts" | "admin-ends" | "ends" | "leave-ends";
  /** A first day if the event starts something, and a last day if it ends something. */
  date: string;
  /** For both events of a leave. */
  away?: Leave;
  /** For a start or the end of a leave: what the account will have, and the address that it takes over from. */
  desired?: Fields;
  movedFrom?: string;
}

export interface Seats {
  license: string;
  before: number;
  after: number;
}

/** The seats of a licence that has a cap. */
export interface Capacity {
  license: string;
  limit: number;
  inUse: number;
  /** For people who start later, or come back from a leave. */
  reserved: number;
  /** Negative if there are too few. */
  left: number;
}

/** What the files ask for, and no grant gives. */
export interface Held {
  /** Missing for `requireApproval`. */
  userName?: string;
  name?: string;
  right: Hold["right"];
  /** The account is still to be made. */
  isNew?: true;
  reason: string;
}

/** What an apply of a plan stores besides its changes. */
export interface PlanRecords {
  authorizations: Authorizations;
  endings: GrantEnding[];
  /** Those whose grant grows because of --skip-approval. */
  unapproved: string[];
  predatesState: string[];
  otherAccounts: State["otherAccounts"];
}

/** Its keys are those of the JSON output, so they cannot be renamed. schemas/plan.schema.json describes each. */
export interface Plan {
  changes: Change[];
  tenant: string | null;
  state: { found: boolean; serial: number };
  blocks: Block[];
  /** Those who pass the removal limits by `safety.approve`. */
  approved: string[];
  /** Accepted by Totango in a run that was interrupted, and still to be read back. */
  awaiting: Change[];
  scheduled: Scheduled[];
  seats: Seats[];
  /** After the changes. */
  capacity: Capacity[];
  /** People who are no longer managed, since they are now in `ignore`. */
  released: string[];
  /** Imported people who now have a file, and those who have none yet. */
  claimed: string[];
  unclaimed: string[];
  refreshed: Record<string, Refreshed>;
  rebindsFrom?: string;
  warnings: Problem[];
  held: Held[];
  /** `tenant.reads` is false. `updates` is the config's `tenant.updates`. */
  readsOff?: { updates: "patch" | "replace" };
  records: PlanRecords;
  /** The files ask for more than this plan does. */
  isPartial?: true;
  /** People whose start date or return has come, and who wait for room under a cap. */
  postponed?: string[];
}

/** Whether applying would change Totango or who is managed. */
export function hasDifferences({ changes, awaiting, released, rebindsFrom }: Plan): boolean {
  return changes.length + awaiting.length + released.length > 0 || rebindsFrom !== undefined;
}

/** Whether this plan may be applied, and would alter the state at all. */
export function hasWork(plan: Plan, state: State): boolean {
  if (plan.blocks.length > 0) return false;
  if (hasDifferences(plan) || plan.claimed.length > 0 || Object.keys(plan.refreshed).length > 0) return true;
  const { authorizations, endings, otherAccounts } = plan.records;
  // With no state, a run that could not plan in full has no reason to start one.
  const mayRecord = state.serial > 0 || (!plan.isPartial && authorizations.grants.size > 0);
  const hasOthersChanged = JSON.stringify(otherAccounts) !== JSON.stringify(state.otherAccounts);
  if (mayRecord && (endings.length > 0 || hasOthersChanged || !sameAuthorizations(authorizations, state))) return true;
  const isLeftOver = ([userName, entry]: [string, RecordedUser]) =>
    pendingOf(entry) && !authorizations.grants.get(userName)?.isIgnored;
  return !plan.isPartial && [...state.users].some(isLeftOver);
}

/** What is held for people, as changes that were not sent. */
export function heldOutcomes({ held }: Pick<Plan, "held">): Outcome[] {
  return held.flatMap(({ userName, name, right, isNew, reason }): Outcome[] => {
    if (!userName) return [];
    const fields =
      right === "ignore" ? [] : [{ field: right === "admin" ? "isAdmin" : "isActive", new: true } as const];
    const change: Change = { action: isNew ? "create" : "patch", userName, name, fields, desired: {} };
    return [{ change, status: "skipped", reason }];
  });
}

/** The plan with only these changes, and nothing left to read back. Everyone else's record stays as it is. */
export function partOf(plan: Plan, changes: Change[]): Plan {
  const included = new Set(changes.map(({ userName }) => userName));
  const refreshed = Object.entries(plan.refreshed).filter(([userName]) => included.has(userName));
  return { ...plan, changes, awaiting: [], refreshed: Object.fromEntries(refreshed), isPartial: true };
}

/** A last day that a pull request puts off or removes. Merging it after `from` gives back what ended then. */
export interface Extension {
  userName: string;
  name?: string;
  event: "ends" | "admin-ends";
  from: string;
  to?: string;
}

/** How a pull request's plan differs from that of the branch it merges into. */
export interface PullRequestEffect {
  branch: string;
  /** The people whose change that branch plans too. */
  alreadyPlanned: string[];
  scheduled: Scheduled[];
  unscheduled: Scheduled[];
  extended?: Extension[];
  /** The imported people whom it brings under management. */
  claimed?: string[];
  /** The sensitive sections of the config that change. */
  sections: string[];
  /** The branch has changed its files since the merge result was made. */
  isBehind: boolean;
  /** It gives access or admin rights, now or later, and `requireApproval` is on. */
  needsApproval?: boolean;
}

export function summarize(changes: readonly Change[]): Record<Action, number> {
  const summary = { create: 0, patch: 0, replace: 0, deactivate: 0 };
  for (const { action } of changes) summary[action]++;
  return summary;
}

// Compares Totango's accounts with the state and the user files.

import { findOverdueLeavers, invalidFileOwners, type OverdueLeaver } from "../../ci/alerts/leavers.ts";
import type { Config, Policy } from "../../core/model/config.ts";
import { type DriftFinding, mayLogIn } from "../../core/model/drift.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import { isImportedOnly, managedState, type State } from "../../core/model/state.ts";
import {
  type DesiredUsers,
  type FieldName,
  type Listing,
  PROFILE_FIELDS,
  shouldHaveAccess,
} from "../../core/model/user.ts";
import { compareWithLive } from "../../core/plan/findings.ts";
import { printProblems } from "../../core/terminal/output.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { isError, warning } from "../../lib/problem.ts";
import { byUserName, count } from "../../lib/text.ts";

export interface UnmanagedAccount {
  userName: string;
  isAdmin: boolean;
}

interface ExpiredAdmin {
  userName: string;
  adminUntil: string;
}

export interface Drift {
  hasState: boolean;
  findings: DriftFinding[];
  /** Active accounts that are not ignored, and are either not in state or imported with no file; admins first. */
  unmanaged: UnmanagedAccount[];
  /** Fields that matter here but that the tenant does not show, and that were therefore not compared. */
  unobservable: FieldName[];
  policy: Policy["unmanaged"];
  /** Those of `unmanaged` that the policy does not allow. */
  forbidden: string[];
  /** Imported people who have no file, active or not. */
  unclaimed: string[];
  overdue: OverdueLeaver[];
  /** People who are still admins after their `adminUntil`. */
  expiredAdmins: ExpiredAdmin[];
}

interface DriftInput {
  config: Config;
  /** Without the people who are ignored. */
  state: State;
  listing: Listing;
  today: string;
  /** The people in the valid files. */
  desired: DesiredUsers;
  mayHaveInvalidFile(userName: string): boolean;
}

/** How many things someone has to fix. */
export function countDrift({ findings, forbidden, overdue, expiredAdmins }: Drift): number {
  return findings.length + forbidden.length + overdue.length + expiredAdmins.length;
}

function findUnclaimed({ state, desired, mayHaveInvalidFile }: DriftInput): Set<string> {
  const imported = [...state.users.keys()].filter((userName) => isImportedOnly(state.users.get(userName)));
  return new Set(imported.filter((userName) => !desired.has(userName) && !mayHaveInvalidFile(userName)).sort());
}

function findUnmanaged({ config, state, listing }: DriftInput, unclaimed: Set<string>): UnmanagedAccount[] {
  const isManaged = (userName: string) => state.users.has(userName) && !unclaimed.has(userName);
  return [...listing.users.values()]
    .filter((live) => mayLogIn(live) && !isManaged(live.userName) && !isIgnored(config, live.userName))
    .map(({ userName, fields }) => ({ userName, isAdmin: fields.isAdmin === true }))
    .sort((a, b) => Number(b.isAdmin) - Number(a.isAdmin) || byUserName(a, b));
}

function findUnobservable({ config, state, listing }: DriftInput, unmanaged: UnmanagedAccount[]): FieldName[] {
  const entries = [...state.users.values()];
  const checksAdmins = config.policy.unmanaged === "forbid-admins" && unmanaged.length > 0;
  return [...PROFILE_FIELDS, "isActive" as const]
    .filter((field) => !listing.visible.has(field))
    .filter((field) => (field === "isAdmin" && checksAdmins) || entries.some((entry) => entry[field] !== undefined));
}

function isForbidden({ userName, isAdmin }: UnmanagedAccount, { config, desired, today }: DriftInput): boolean {
  const breaksPolicy = { allow: false, "forbid-admins": isAdmin, forbid: true }[config.policy.unmanaged];
  // The next apply adopts this account as it is.
  const user = desired.get(userName);
  const isDeclared = user && shouldHaveAccess(user, today) && (user.fields.isAdmin || !isAdmin);
  return breaksPolicy && !isDeclared && !config.safety.protected.includes(userName);
}

/** Rights that no apply has taken away. Those that were given back by hand afterwards are a finding instead. */
function findExpiredAdmins({ state, listing, desired, today }: DriftInput): ExpiredAdmin[] {
  const isAdmin = (userName: string) => {
    const live = listing.users.get(userName);
    const showsAdmin = live?.fields.isAdmin === true || !listing.visible.has("isAdmin");
    return state.users.get(userName)?.isAdmin === true && mayLogIn(live) && showsAdmin;
  };
  return [...desired.values()]
    .flatMap(({ userName, adminUntil }) => (adminUntil && adminUntil < today ? { userName, adminUntil } : []))
    .filter(({ userName }) => isAdmin(userName))
    .sort(byUserName);
}

/** Invalid user files do not stop it, because they are often why a leaver still has access. */
async function readInput(workspace: Workspace, listing: Listing): Promise<DriftInput> {
  const { config, today } = workspace;
  const state = managedState((await workspace.snapshot()).state, {}, config.ignore);
  const { users, problems } = workspace.uncheckedUserFiles();
  const errors = problems.filter(isError).length;
  if (errors > 0) {
    const message = `the user files have ${count(errors, "error")}, so an overdue leaver may not be listed`;
    printProblems([warning(message, `To see the errors, run ${command("validate")}.`)]);
  }
  const { named, hasUnknownOwner } = invalidFileOwners(workspace);
  const mayHaveInvalidFile = (userName: string) => hasUnknownOwner || named.has(userName);
  return { config, state, listing, today, desired: users, mayHaveInvalidFile };
}

/** The state is read first, so that no call is spent if it cannot be. */
export async function listAccounts(workspace: Workspace): Promise<Listing> {
  await workspace.snapshot();
  return (await workspace.tenant()).reader.list();
}

/** Unless the files are merged, a deleted or edited one may be only a proposal, so only dates make leavers. */
export async function detectDrift(workspace: Workspace, listing: Listing, areFilesMerged = false): Promise<Drift> {
  const input = await readInput(workspace, listing);
  const { config, state } = input;
  const unclaimed = findUnclaimed(input);
  const unmanaged = findUnmanaged(input, unclaimed);
  const overdue = await findOverdueLeavers(workspace, { areFilesMerged, listing });
  return {
    hasState: state.serial > 0,
    findings: compareWithLive(state, listing, config),
    unmanaged,
    unobservable: findUnobservable(input, unmanaged),
    policy: config.policy.unmanaged,
    forbidden: unmanaged.filter((account) => isForbidden(account, input)).map(({ userName }) => userName),
    unclaimed: [...unclaimed],
    overdue: overdue.filter(({ cause }) => areFilesMerged || cause === "ended" || cause === "away"),
    expiredAdmins: findExpiredAdmins(input),
  };
}

// Compares Totango's accounts with the state and the user files.
import type { Change } from "../../core/model/change.ts";
import type { Config, Policy } from "../../core/model/config.ts";
import { type DriftFinding, mayLogIn } from "../../core/model/drift.ts";
import { isUnclaimed, managedState, mayBeActive, type State } from "../../core/model/state.ts";
import {
  type DesiredUsers,
  type FieldName,
  isLeaving,
  type Listing,
  PROFILE_FIELDS,
  startsLater,
} from "../../core/model/user.ts";
import { findChanges } from "../../core/plan/changes.ts";
import { compareWithLive } from "../../core/plan/findings.ts";
import { printProblems } from "../../core/terminal/output.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import { departedOnOrigin } from "../../core/workspace/departed.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { isError, warning } from "../../lib/problem.ts";
import { byUserName, cleanEmail, count } from "../../lib/text.ts";

/** A leaver whom no apply has deactivated. */
export type OverdueLeaver = Pick<Change, "userName" | "endsOn"> & { cause: NonNullable<Change["cause"]> };

export interface UnmanagedAccount {
  userName: string;
  isAdmin: boolean;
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
export function countDrift({ findings, forbidden, overdue }: Drift): number {
  return findings.length + forbidden.length + overdue.length;
}

const OWN_ADDRESSES = /(?:userName|previously)["']?\s*:\s*["']?([^\s",]{1,200}@[^\s"',}]{1,200})/gi;

/** An invalid file belongs to the address in it. One that shows no address could be anyone's. */
function invalidFileMatcher({ users, texts, problems }: UserFiles): DriftInput["mayHaveInvalidFile"] {
  const addressesIn = (text = "") => [...text.matchAll(OWN_ADDRESSES)].map(([, address = ""]) => cleanEmail(address));
  const validFiles = new Set([...users.values()].map(({ file }) => file));
  const errors = problems.filter((problem) => isError(problem) && !validFiles.has(problem.file ?? ""));
  const owners = errors.map(({ file = "" }) => addressesIn(texts.get(file)));
  const named = new Set(owners.flat());
  const hasUnknownOwner = owners.some((addresses) => addresses.length === 0);
  return (userName) => hasUnknownOwner || named.has(userName);
}

/** `departed` are the people whose file git shows to be deleted. */
function findOverdueLeavers(input: DriftInput, departed: Iterable<string> = []): OverdueLeaver[] {
  const { config, state, listing, today, desired, mayHaveInvalidFile } = input;
  const mayHaveAccess = (userName: string) =>
    mayBeActive(state.users.get(userName)) || mayLogIn(listing.users.get(userName));
  return [...findChanges(desired, state, today, { departed: [...departed] }).values()]
    .flatMap(({ userName, cause, endsOn }) => (cause ? { userName, cause, endsOn } : []))
    .filter(({ userName }) => !config.ignore.includes(userName) && mayHaveAccess(userName))
    .filter(({ userName, cause }) => cause !== "file-removed" || !mayHaveInvalidFile(userName))
    .sort(byUserName);
}

function findUnclaimed({ state, desired, mayHaveInvalidFile }: DriftInput): Set<string> {
  const imported = [...state.users.keys()].filter((userName) => isUnclaimed(state.users.get(userName)));
  return new Set(imported.filter((userName) => !desired.has(userName) && !mayHaveInvalidFile(userName)).sort());
}

function findUnmanaged({ config, state, listing }: DriftInput, unclaimed: Set<string>): UnmanagedAccount[] {
  const isManaged = (userName: string) => state.users.has(userName) && !unclaimed.has(userName);
  return [...listing.users.values()]
    .filter((live) => mayLogIn(live) && !isManaged(live.userName) && !config.ignore.includes(live.userName))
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
  const isDeclared = user && !isLeaving(user, today) && !startsLater(user, today) && (user.fields.isAdmin || !isAdmin);
  return breaksPolicy && !isDeclared && !config.safety.protected.includes(userName);
}

/** Invalid user files do not stop it, because they are often why a leaver still has access. */
async function readInput(workspace: Workspace): Promise<DriftInput> {
  const { config, today } = workspace;
  const state = managedState((await workspace.snapshot()).state, {}, config.ignore);
  const listing = await (await workspace.tenant()).reader.list();
  const userFiles = workspace.uncheckedUserFiles();
  const errors = userFiles.problems.filter(isError).length;
  if (errors > 0) {
    const message = `the user files have ${count(errors, "error")}, so an overdue leaver may not be listed`;
    printProblems([warning(message, "Run `totango-gitops validate`.")]);
  }
  return { config, state, listing, today, desired: userFiles.users, mayHaveInvalidFile: invalidFileMatcher(userFiles) };
}

/** Unless the files are merged, a deleted or edited one may be only a proposal, so only end dates make leavers. */
export async function detectDrift(workspace: Workspace, { areFilesMerged = false } = {}): Promise<Drift> {
  const input = await readInput(workspace);
  const { config, state, listing } = input;
  const unclaimed = findUnclaimed(input);
  const unmanaged = findUnmanaged(input, unclaimed);
  return {
    hasState: state.serial > 0,
    findings: compareWithLive(state, listing, config),
    unmanaged,
    unobservable: findUnobservable(input, unmanaged),
    policy: config.policy.unmanaged,
    forbidden: unmanaged.filter((account) => isForbidden(account, input)).map(({ userName }) => userName),
    unclaimed: [...unclaimed],
    overdue: areFilesMerged
      ? findOverdueLeavers(input, await departedOnOrigin(workspace))
      : findOverdueLeavers(input).filter(({ cause }) => cause === "ended"),
  };
}

import type { Config } from "../../core/model/config.ts";
import { mayLogIn } from "../../core/model/drift.ts";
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
import { findDifferences } from "../../core/plan/findings.ts";
import { byUserName } from "../../lib/text.ts";
import type { Drift, Overdue } from "./types.ts";

export interface DriftInput {
  config: Config;
  state: State;
  listing: Listing;
  today: string;
  /** The people in the files that can be read. */
  desired: DesiredUsers;
  /** Whether a file that cannot be read may be this person's. */
  mayBeUnread(userName: string): boolean;
  /** Otherwise a deleted or edited file may be a mere proposal, and only an end date makes a leaver overdue. */
  areFilesMerged: boolean;
  /** People whose file git shows to be deleted. */
  departed?: ReadonlySet<string>;
}

function overdueLeavers(input: DriftInput): Overdue[] {
  const { config, state, listing, today, desired, mayBeUnread, areFilesMerged } = input;
  const departed = [...(input.departed ?? [])];
  const changes = findChanges(desired, managedState(state, {}, config.ignore), today, { departed });
  return [...changes.values()]
    .flatMap(({ userName, cause, endsOn }): Overdue | [] => {
      if (!cause || config.ignore.includes(userName) || !(areFilesMerged || cause === "ended")) return [];
      if (cause === "file-removed" && mayBeUnread(userName)) return [];
      if (!mayBeActive(state.users.get(userName)) && !mayLogIn(listing.users.get(userName))) return [];
      return { userName, cause, endsOn };
    })
    .sort(byUserName);
}

function isForbidden(
  { userName, isAdmin }: Drift["unmanaged"][number],
  { config, desired, today }: DriftInput,
): boolean {
  const isCovered = { allow: false, "forbid-admins": isAdmin, forbid: true }[config.policy.unmanaged];
  // The next apply adopts this account as it is.
  const user = desired.get(userName);
  const isDeclared = user && !isLeaving(user, today) && !startsLater(user, today) && (user.fields.isAdmin || !isAdmin);
  return isCovered && !isDeclared && !config.safety.protected.includes(userName);
}

export function findDrift(input: DriftInput): Drift {
  const { state, listing, config, desired, mayBeUnread } = input;
  const ignored = new Set(config.ignore);
  const recorded = [...state.users].filter(([userName]) => !ignored.has(userName));
  const unclaimed = new Set(
    recorded.flatMap(([userName, entry]) =>
      isUnclaimed(entry) && !desired.has(userName) && !mayBeUnread(userName) ? userName : [],
    ),
  );
  const isUnmanaged = (userName: string) =>
    !ignored.has(userName) && (!state.users.has(userName) || unclaimed.has(userName));
  const unmanaged = [...listing.users.values()]
    .filter((live) => mayLogIn(live) && isUnmanaged(live.userName))
    .map(({ userName, fields }) => ({ userName, isAdmin: fields.isAdmin === true }))
    .sort((a, b) => Number(b.isAdmin) - Number(a.isAdmin) || byUserName(a, b));
  const matters = (field: FieldName) =>
    (field === "isAdmin" && config.policy.unmanaged === "forbid-admins" && unmanaged.length > 0) ||
    recorded.some(([, entry]) => entry[field] !== undefined);
  return {
    hasState: state.serial > 0,
    findings: findDifferences(state, listing, config),
    unmanaged,
    unobservable: [...PROFILE_FIELDS, "isActive" as const].filter(
      (field) => !listing.visible.has(field) && matters(field),
    ),
    policy: config.policy.unmanaged,
    forbidden: unmanaged.filter((account) => isForbidden(account, input)).map(({ userName }) => userName),
    unclaimed: [...unclaimed].sort(),
    overdue: overdueLeavers(input),
  };
}

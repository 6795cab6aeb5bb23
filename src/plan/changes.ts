// Who changes, before order and guards.
import { activates, type Change } from "../model/change.ts";
import { mayBeActive, type State } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, isLeaving, startsLater } from "../model/user.ts";
import { deactivation, diffUser } from "./diff.ts";

function leavingCause(user: DesiredUser): Change["cause"] {
  return user.isActive ? "ended" : "marked-inactive";
}

function changeForFile(user: DesiredUser, state: State, today: string): Change | undefined {
  const recorded = state.users.get(user.userName);
  if (isLeaving(user, today)) {
    // With nothing recorded, the account may still exist.
    const mayHaveAccess = !recorded || mayBeActive(recorded);
    return mayHaveAccess ? deactivation(user.userName, leavingCause(user), recorded, user) : undefined;
  }
  const change = diffUser(user, recorded);
  return change && startsLater(user, today) && activates(change) ? undefined : change;
}

/** `desired` and `state` hold managed people only. */
export function findChanges(desired: DesiredUsers, state: State, today: string): Map<string, Change> {
  const changes = new Map<string, Change>();
  const successors = new Map<string, DesiredUser>();
  for (const user of desired.values()) {
    const change = changeForFile(user, state, today);
    if (change) changes.set(user.userName, change);
    if (user.previously) successors.set(user.previously, user);
  }

  for (const [userName, recorded] of state.users) {
    if (desired.has(userName) || !mayBeActive(recorded)) continue;
    const successor = successors.get(userName);
    if (!successor) {
      if (!recorded.unclaimed) changes.set(userName, deactivation(userName, "file-removed", recorded));
    } else if (isLeaving(successor, today)) {
      changes.set(userName, deactivation(userName, leavingCause(successor), recorded));
    } else {
      const arrival = changes.get(successor.userName);
      // The old account stays until the new one starts.
      if (startsLater(successor, today) && !state.users.get(successor.userName)?.isActive) continue;
      if (arrival && (activates(arrival) || arrival.action === "create")) arrival.movedFrom = userName;
      changes.set(userName, { ...deactivation(userName, "moved", recorded), movedTo: successor.userName });
    }
  }
  return changes;
}

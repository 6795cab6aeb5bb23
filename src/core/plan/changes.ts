// Who changes, before order and guards.
import { activates, type Change } from "../model/change.ts";
import { isUnclaimed, mayBeActive, type RecordedUser, type State } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, isLeaving, startsLater } from "../model/user.ts";
import { deactivation, demotion, diffUser } from "./diff.ts";
import { type Successors, successorsOf } from "./moves.ts";

/** With nothing recorded, the account may still exist. */
const mayHaveAccess = (recorded: RecordedUser | undefined) => !recorded || mayBeActive(recorded);

/** The deactivation of an account because this person, who has it or had it, has left. */
function leaving(userName: string, user: DesiredUser, recorded: RecordedUser | undefined): Change {
  const own = user.userName === userName ? user : undefined;
  if (!user.isActive) return deactivation(userName, "marked-inactive", recorded, own);
  return { ...deactivation(userName, "ended", recorded, own), endsOn: user.endsOn };
}

function changeForFile(user: DesiredUser, state: State, today: string): Change | undefined {
  const recorded = state.users.get(user.userName);
  if (isLeaving(user, today)) return mayHaveAccess(recorded) ? leaving(user.userName, user, recorded) : undefined;
  const change = diffUser(user, recorded);
  return change && startsLater(user, today) && activates(change) ? undefined : change;
}

function changeForOldAddress(userName: string, successor: DesiredUser, state: State, today: string) {
  const recorded = state.users.get(userName);
  if (isLeaving(successor, today)) return leaving(userName, successor, recorded);
  // The old account is the one in use until the new one starts, so it is there that admin rights must go.
  if (startsLater(successor, today) && !state.users.get(successor.userName)?.isActive)
    return successor.fields.isAdmin ? undefined : demotion(userName, recorded, successor.file);
  return { ...deactivation(userName, "moved", recorded), movedTo: successor.userName };
}

/** `desired` and `state` hold managed people only. `departed` are those whose file git shows to be deleted. */
export function findChanges(
  desired: DesiredUsers,
  state: State,
  today: string,
  { departed = [], successors = successorsOf(desired, state) }: { departed?: string[]; successors?: Successors } = {},
): Map<string, Change> {
  const changes = new Map<string, Change>();
  for (const user of desired.values()) {
    const change = changeForFile(user, state, today);
    if (change) changes.set(user.userName, change);
  }

  const fileless = new Set(departed.filter((userName) => !desired.has(userName)));
  for (const [userName, recorded] of state.users) {
    if (!desired.has(userName) && (!isUnclaimed(recorded) || successors.has(userName))) fileless.add(userName);
  }
  for (const userName of fileless) {
    const [recorded, successor] = [state.users.get(userName), successors.get(userName)];
    if (!mayHaveAccess(recorded)) continue;
    const change = successor
      ? changeForOldAddress(userName, successor, state, today)
      : deactivation(userName, "file-removed", recorded);
    if (change) changes.set(userName, change);
    const arrival = changes.get(change?.movedTo ?? "");
    if (arrival && (activates(arrival) || arrival.action === "create")) arrival.movedFrom = userName;
  }
  for (const [previously, { userName }] of successors) {
    const arrival = changes.get(userName);
    const isUnmanaged = !state.users.has(previously) && !fileless.has(previously);
    if (arrival && activates(arrival) && isUnmanaged) arrival.previously = previously;
  }
  return changes;
}

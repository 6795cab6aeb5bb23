// Who changes, before order and guards.
import { activates, type Change } from "../model/change.ts";
import { isImportedOnly, mayBeActive, type RecordedUser, type State } from "../model/state.ts";
import { type DesiredUser, type DesiredUsers, hasEnded, isAway, isLeaving, startsLater } from "../model/user.ts";
import { deactivation, demotion, diffUser } from "./diff.ts";
import { type Successors, successorsOf } from "./moves.ts";

/** With nothing recorded, the account may still exist. */
const mayHaveAccess = (recorded: RecordedUser | undefined) => !recorded || mayBeActive(recorded);

const hasNoAccess = (user: DesiredUser, today: string) => isLeaving(user, today) || isAway(user, today);

/** The deactivation of an account because this person, who has it or had it, has left or is on leave. */
function revoke(userName: string, user: DesiredUser, recorded: RecordedUser | undefined, today: string): Change {
  const own = user.userName === userName ? user : undefined;
  if (hasEnded(user, today)) {
    const cause = user.isActive ? "ended" : "marked-inactive";
    return { ...deactivation(userName, cause, recorded, own), endsOn: user.endsOn };
  }
  if (!user.isActive) return deactivation(userName, "marked-inactive", recorded, own);
  return { ...deactivation(userName, "away", recorded, own), away: user.away };
}

function changeForFile(user: DesiredUser, state: State, today: string): Change | undefined {
  const recorded = state.users.get(user.userName);
  if (hasNoAccess(user, today))
    return mayHaveAccess(recorded) ? revoke(user.userName, user, recorded, today) : undefined;
  const change = diffUser(user, recorded);
  return change && startsLater(user, today) && activates(change) ? undefined : change;
}

/** `successor` is the person who names this account as their old address. */
function changeWithoutFile(userName: string, successor: DesiredUser | undefined, state: State, today: string) {
  const recorded = state.users.get(userName);
  if (!mayHaveAccess(recorded)) return undefined;
  if (!successor) return deactivation(userName, "file-removed", recorded);
  if (hasNoAccess(successor, today)) return revoke(userName, successor, recorded, today);
  // The old account is the one in use until the new one starts, so it is there that admin rights must go.
  if (startsLater(successor, today) && !state.users.get(successor.userName)?.isActive)
    return successor.fields.isAdmin ? undefined : demotion(userName, recorded, successor.file);
  return { ...deactivation(userName, "moved", recorded), movedTo: successor.userName };
}

/** The managed accounts that have no file. One that was only imported is left alone, unless its owner moved. */
function accountsWithoutFile(desired: DesiredUsers, state: State, departed: string[], successors: Successors) {
  const accounts = new Set(departed.filter((userName) => !desired.has(userName)));
  for (const [userName, recorded] of state.users) {
    if (!desired.has(userName) && (!isImportedOnly(recorded) || successors.has(userName))) accounts.add(userName);
  }
  return accounts;
}

/** Tells the change that activates the new account of a move which account it takes over from. */
function linkMoves(
  changes: Map<string, Change>,
  successors: Successors,
  mayBeLockedOut: (userName: string) => boolean,
) {
  for (const [oldAddress, { userName }] of successors) {
    const change = changes.get(userName);
    if (!change) continue;
    const replacesOld = changes.get(oldAddress)?.movedTo === userName;
    if (replacesOld && (activates(change) || change.action === "create")) change.movedFrom = oldAddress;
    if (activates(change) && mayBeLockedOut(oldAddress)) change.previously = oldAddress;
  }
}

/** `desired` and `state` hold managed people only. `departed` are those whose file git shows to be deleted. */
export function findChanges(
  desired: DesiredUsers,
  state: State,
  today: string,
  { departed = [], successors = successorsOf(desired, state) }: { departed?: string[]; successors?: Successors } = {},
): Map<string, Change> {
  const changes = new Map<string, Change>();
  const add = (change: Change | undefined) => change && changes.set(change.userName, change);
  for (const user of desired.values()) add(changeForFile(user, state, today));

  const withoutFile = accountsWithoutFile(desired, state, departed, successors);
  for (const userName of withoutFile) add(changeWithoutFile(userName, successors.get(userName), state, today));
  const isUnmanaged = (userName: string) => !state.users.has(userName) && !withoutFile.has(userName);
  linkMoves(changes, successors, (old) => isUnmanaged(old) || state.users.get(old)?.beforeLeave !== undefined);
  return changes;
}

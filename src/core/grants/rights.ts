// The rights that a file asks for, and how a grant follows them and the calendar.
import { copyWith } from "../../lib/collections.ts";
import type { Days, Ending, Grant, Hold, Right, RightName } from "../model/grant.ts";
import { hasLeft, RIGHTS } from "../model/grant.ts";
import { mayBeRevoked, mayNotExist, type RecordedUser } from "../model/state.ts";
import { type DesiredUser, dayAfter, dayBefore, hasEnded, isAway } from "../model/user.ts";
import { ALWAYS, covers, includesDay, intersect, notOver, union } from "./days.ts";
import { type Declarations, type DeclaredUser, ignores } from "./declarations.ts";

/** What a file asks for. Admin rights count only on days with access. */
export interface Wanted extends Record<RightName, Days> {
  /** Why it gives no access today, unless that is only because the person starts later. */
  ending?: Ending;
  /** It says `isAdmin: false`, or its `adminUntil` has passed. */
  deniesAdmin?: boolean;
  hasUnknownRole?: true;
}

export const FILE_REMOVED: Wanted = { access: [], admin: [], ending: { cause: "file-removed" } };

function accessDays({ isActive, startsOn, endsOn: until, away }: DesiredUser, today: string): Days {
  const from = startsOn && startsOn > today ? startsOn : undefined;
  if (!isActive) return [];
  if (!away || away.until < today) return from || until ? notOver([{ from, until }], today) : ALWAYS;
  const aroundLeave = [{ until: dayBefore(away.from), away }, { from: dayAfter(away.until) }];
  return notOver(intersect([{ from, until }], aroundLeave), today);
}

function endingOf(user: DesiredUser, today: string): Ending | undefined {
  if (hasEnded(user, today)) return { cause: user.isActive ? "ended" : "marked-inactive", endsOn: user.endsOn };
  if (!user.isActive) return { cause: "marked-inactive" };
  return isAway(user, today) ? { cause: "away", away: user.away } : undefined;
}

/** A start date never takes access away, so it does not count for someone who `hasStarted`. */
export function wantedBy(user: DeclaredUser, today: string, hasStarted = false): Wanted {
  const access = accessDays(hasStarted && user.startsOn ? { ...user, startsOn: undefined } : user, today);
  const { isAdmin } = user.fields;
  return {
    access,
    admin: isAdmin ? notOver(intersect(access, [{ until: user.adminUntil }]), today) : [],
    ending: endingOf(user, today),
    deniesAdmin: isAdmin === false,
    hasUnknownRole: isAdmin === undefined ? user.hasUnknownRole : undefined,
  };
}

/** Nothing, for someone who has no readable file there, or is ignored. */
export function wantedIn(files: Declarations, userName: string, today: string, hasStarted = false): Wanted {
  const user = files.users.get(userName);
  return user && !ignores(files, userName) ? wantedBy(user, today, hasStarted) : FILE_REMOVED;
}

export function hasToday(right: Right | undefined, today: string): boolean {
  return right !== undefined && includesDay(right.days, today);
}

/** An account that may be missing or off is not in use, so a start date still holds for it. */
export function isStarted(grant: Grant, recorded: RecordedUser | undefined, today: string): boolean {
  const isInUse = recorded?.isActive === true && !mayNotExist(recorded) && !mayBeRevoked(recorded);
  return isInUse && hasToday(grant.access, today);
}

/** An account that was imported keeps what it has, with no approval. */
export function grantInForce({ isActive, isAdmin }: Pick<RecordedUser, "isActive" | "isAdmin">): Grant {
  return { access: { days: isActive ? ALWAYS : [] }, admin: isActive && isAdmin ? { days: ALWAYS } : undefined };
}

function sameEnding(a: Ending | undefined, b: Ending | undefined): boolean {
  return a?.cause === b?.cause && a?.away?.from === b?.away?.from && a?.away?.until === b?.away?.until;
}

function narrowDays(days: Days, limit: Days, today: string, by: string | undefined): Days {
  return covers(limit, days, today) ? days : notOver(intersect(days, limit, by), today);
}

function narrowAccess(grant: Grant, wanted: Wanted, today: string, by: string | undefined): Right {
  const { access } = grant;
  const days = narrowDays(access.days, wanted.access, today, by);
  // A leaver stays one, for the reason that they left, whatever their file says later.
  const keepsEnding = !wanted.ending || hasLeft(grant) || sameEnding(access.ended, wanted.ending);
  if (keepsEnding) return days === access.days ? access : { days, ended: access.ended };
  return { days, ended: { ...(wanted.ending as Ending), by } };
}

function adminLimit({ access, admin, hasUnknownRole }: Wanted): Days {
  return hasUnknownRole ? access : admin;
}

function narrowAdmin({ admin }: Grant, wanted: Wanted, today: string, by: string | undefined): Right | undefined {
  const days = admin ? narrowDays(admin.days, adminLimit(wanted), today, by) : [];
  const startsLater = !wanted.ending && !includesDay(wanted.access, today) && days.length > 0;
  const isLost = hasToday(admin, today) && !includesDay(days, today) && !startsLater;
  if (!admin?.ended && (isLost || wanted.deniesAdmin)) return { days, ended: { cause: "ended", by } };
  return admin && days !== admin.days ? { days, ended: admin.ended } : admin;
}

/** Keeps the same list if `update` changes no hold. A hold with no days left is over. */
function updateHolds(holds: Hold[] | undefined, update: (days: Days, right: RightName) => Days): Hold[] | undefined {
  const updated = holds?.flatMap((hold) => {
    if (!hold.days) return hold;
    const days = update(hold.days, hold.right as RightName);
    if (days === hold.days) return hold;
    return days.length > 0 ? { ...hold, days } : [];
  });
  if (holds?.every((hold, index) => hold === updated?.[index])) return holds;
  return updated?.length ? updated : undefined;
}

function withRights(grant: Grant, access: Right, admin: Right | undefined, holds: Hold[] | undefined): Grant {
  const isSame = access === grant.access && admin === grant.admin && holds === grant.holds;
  return isSame ? grant : copyWith(grant, { access, admin, holds });
}

/** The grant, and what is held for it, without the days that a file no longer asks for. */
export function narrow(grant: Grant, wanted: Wanted, today: string, by?: string): Grant {
  const limitOf = (right: RightName) => (right === "access" ? wanted.access : adminLimit(wanted));
  const holds = updateHolds(grant.holds, (days, right) => narrowDays(days, limitOf(right), today, by));
  const next = withRights(grant, narrowAccess(grant, wanted, today, by), narrowAdmin(grant, wanted, today, by), holds);
  return next.isCutOff && wanted.access.length === 0 ? { ...next, isCutOff: undefined } : next;
}

/** The grant with more days of one right. What was held for those days is over. */
export function widen(grant: Grant, name: RightName, more: Days, today: string): Grant {
  const days = union(grant[name]?.days ?? [], more);
  const right = { days, ended: includesDay(days, today) ? undefined : grant[name]?.ended };
  const holds = updateHolds(grant.holds, (held, heldRight) =>
    heldRight === name && covers(days, held, today) ? [] : held,
  );
  return copyWith(grant, { [name]: right, holds });
}

function rightOn(right: Right, today: string): Right {
  const days = notOver(right.days, today);
  if (includesDay(days, today)) return days === right.days && !right.ended ? right : { days };
  const { until: endsOn, away, endedBy: by } = right.days.at(-days.length - 1) ?? {};
  const passed: Ending = away ? { cause: "away", away, by } : { cause: "ended", endsOn, by };
  const ended = days === right.days ? right.ended : passed;
  const neverReturns = days.length === 0 && ended?.away !== undefined && ended.away.until < today;
  if (neverReturns) return { days, ended: { cause: "ended", by: ended.by } };
  return days === right.days ? right : { days, ended };
}

/** The grant on a later day. Its dates come due with no file to say so. */
export function grantOn(grant: Grant, today: string): Grant {
  const [access, admin] = RIGHTS.map((name) => grant[name] && rightOn(grant[name], today));
  const holds = updateHolds(grant.holds, (days) => notOver(days, today));
  return withRights(grant, access as Right, admin, holds);
}

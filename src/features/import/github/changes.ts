// What an import does to people, as HR would sort it: leavers, joiners, and other changes.
import { USER_KEYS, type UserKey } from "../../../core/model/keys.ts";
import { type DesiredUser, type DesiredUsers, isLeaving, sameValue } from "../../../core/model/user.ts";
import { byUserName } from "../../../lib/text.ts";
import { effectiveValue } from "../edits/user-file.ts";

export interface UserRevision {
  /** Missing for someone who had no file. */
  before?: DesiredUser;
  after: DesiredUser;
}

export interface StaffChanges {
  /** With those who get a last day that is still to come, or an earlier one. */
  leavers: UserRevision[];
  /** With those who are back. */
  joiners: UserRevision[];
  byKey: Map<UserKey, UserRevision[]>;
}

const SHOWN_KEYS = USER_KEYS.filter((key) => key !== "reason" && key !== "previously");
const ACCESS_KEYS: UserKey[] = ["isActive", "startsOn", "endsOn"];

function movement({ before, after }: UserRevision, today: string): "leavers" | "joiners" | undefined {
  if (!before) return "joiners";
  if (isLeaving(before, today)) return isLeaving(after, today) ? undefined : "joiners";
  const hasNewLastDay = after.endsOn !== undefined && after.endsOn < (before.endsOn ?? "9");
  return isLeaving(after, today) || hasNewLastDay ? "leavers" : undefined;
}

export function compareUsers(old: DesiredUsers, next: DesiredUsers, today: string): StaffChanges {
  const changes: StaffChanges = { leavers: [], joiners: [], byKey: new Map(SHOWN_KEYS.map((key) => [key, []])) };
  for (const after of [...next.values()].sort(byUserName)) {
    const before = old.get(after.userName) ?? old.get(after.previously ?? "");
    const group = movement({ before, after }, today);
    if (group) changes[group].push({ before, after });
    if (!before) continue;
    const changedKeys = SHOWN_KEYS.filter((key) => !sameValue(effectiveValue(before, key), effectiveValue(after, key)));
    for (const key of changedKeys) {
      if (!(group && ACCESS_KEYS.includes(key))) changes.byKey.get(key)?.push({ before, after });
    }
  }
  return changes;
}

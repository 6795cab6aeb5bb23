// Where a managed account is not as the files say.
import { mayBeActive, type RecordedUser } from "../../../core/model/state.ts";
import {
  asList,
  type DesiredUser,
  type FieldName,
  type FieldValue,
  hasEnded,
  isAway,
  isLeaving,
  PROFILE_FIELDS,
  sameInTenant,
  sameValue,
  startsLater,
} from "../../../core/model/user.ts";
import type { ReportedAccount } from "./accounts.ts";
import { type AccountDifference, mayHaveAccess } from "./types.ts";

export type FieldMatcher = (
  field: FieldName,
  declared: FieldValue | undefined,
  actual: FieldValue | undefined,
) => boolean;

export const matchesState: FieldMatcher = (_, declared, actual) => sameValue(declared, actual);

export function matchesTenant(addsTeams: boolean): FieldMatcher {
  return (field, declared, actual) =>
    field === "teams" && addsTeams
      ? asList(declared).every((team) => asList(actual).some((shown) => sameInTenant(field, team, shown)))
      : sameInTenant(field, declared, actual);
}

export interface ManagedAccount {
  account: ReportedAccount;
  user?: DesiredUser;
  recorded?: RecordedUser;
  /** The file of the address that they are to move to. */
  successor?: DesiredUser;
}

function adminDifferences(
  account: ReportedAccount,
  { adminUntil, fields }: DesiredUser,
  today: string,
): AccountDifference[] {
  const isDeclared = adminUntil ? adminUntil >= today : fields.isAdmin === true;
  if (account.isAdmin === true && !isDeclared) return [{ kind: "undeclared-admin", adminUntil }];
  const isDemoted = account.isAdmin === false && isDeclared;
  return isDemoted ? [{ kind: "changed", field: "isAdmin", declared: true, actual: false }] : [];
}

/** A field is managed if the file declares it, or did so when it was last applied. */
function changedFields({ account, user, recorded }: ManagedAccount, matches: FieldMatcher): AccountDifference[] {
  return PROFILE_FIELDS.flatMap((field): AccountDifference | [] => {
    const declared = user?.fields[field];
    const actual = account.fields[field];
    const isManaged = field !== "isAdmin" && (declared ?? recorded?.[field]) !== undefined;
    return isManaged && !matches(field, declared, actual) ? { kind: "changed", field, declared, actual } : [];
  });
}

function leaverDifference({ user, recorded }: ManagedAccount, today: string): AccountDifference {
  const endsOn = user && hasEnded(user, today) ? user.endsOn : undefined;
  return { kind: "leaver-active", wasDeactivated: recorded !== undefined && !mayBeActive(recorded), endsOn };
}

/** The most urgent first. Without access, nothing else about an account matters. */
export function differencesOf(managed: ManagedAccount, today: string, matches: FieldMatcher): AccountDifference[] {
  const { account, user, recorded, successor } = managed;
  const isOff = !mayHaveAccess(account);
  if (successor && !isOff) return adminDifferences(account, successor, today).filter(({ kind }) => kind !== "changed");
  if (!user || isLeaving(user, today)) return isOff ? [] : [leaverDifference(managed, today)];
  if (isAway(user, today)) return isOff ? [] : [{ kind: "away-active" }];
  // A start date does not hold back someone who has access already.
  const startsOn = startsLater(user, today) && !recorded?.isActive ? user.startsOn : undefined;
  if (isOff && startsOn) return [{ kind: "not-started", startsOn }];
  if (isOff) return [{ kind: account.status === "missing" ? "missing" : "disabled" }];
  return [
    ...(startsOn ? [{ kind: "early", startsOn } as const] : []),
    ...adminDifferences(account, user, today),
    ...changedFields(managed, matches),
  ];
}

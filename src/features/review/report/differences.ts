// Where a managed account is not as the files say.

import { mayBeActive, type RecordedUser } from "../../../core/model/state.ts";
import {
  asList,
  type DesiredUser,
  type FieldName,
  type FieldValue,
  hasEnded,
  isLeaving,
  PROFILE_FIELDS,
  sameInTenant,
  sameValue,
  startsLater,
} from "../../../core/model/user.ts";
import type { Account } from "./accounts.ts";
import type { Difference } from "./types.ts";

export type Agrees = (field: FieldName, declared: FieldValue | undefined, actual: FieldValue | undefined) => boolean;

export const agreesWithRecord: Agrees = (_, declared, actual) => sameValue(declared, actual);

export function agreesWithTenant(addsTeams: boolean): Agrees {
  return (field, declared, actual) =>
    field === "teams" && addsTeams
      ? asList(declared).every((team) => asList(actual).some((shown) => sameInTenant(field, team, shown)))
      : sameInTenant(field, declared, actual);
}

export interface Person {
  account: Account;
  user?: DesiredUser;
  recorded?: RecordedUser;
  /** The file of the address that they are to move to. */
  successor?: DesiredUser;
}

function adminDifferences(account: Account, { adminUntil, fields }: DesiredUser, today: string): Difference[] {
  const isDeclared = adminUntil ? adminUntil >= today : fields.isAdmin === true;
  if (account.isAdmin === true && !isDeclared) return [{ kind: "undeclared-admin", adminUntil }];
  const isDemoted = account.isAdmin === false && isDeclared;
  return isDemoted ? [{ kind: "changed", field: "isAdmin", declared: true, actual: false }] : [];
}

/** A field is managed if the file declares it, or did so when it was last applied. */
function changedFields({ account, user, recorded }: Person, agrees: Agrees): Difference[] {
  return PROFILE_FIELDS.flatMap((field): Difference | [] => {
    const [declared, actual] = [user?.fields[field], account.fields[field]];
    const isManaged = field !== "isAdmin" && (declared ?? recorded?.[field]) !== undefined;
    return isManaged && !agrees(field, declared, actual) ? { kind: "changed", field, declared, actual } : [];
  });
}

/** The most urgent first. Without access, nothing else about an account matters. */
export function differencesOf(person: Person, today: string, agrees: Agrees): Difference[] {
  const { account, user, recorded, successor } = person;
  const isClosed = account.status === "inactive" || account.status === "missing";
  if (successor && !isClosed)
    return adminDifferences(account, successor, today).filter(({ kind }) => kind !== "changed");
  if (!user || isLeaving(user, today)) {
    const endsOn = user && hasEnded(user, today) ? user.endsOn : undefined;
    const wasDeactivated = recorded !== undefined && !mayBeActive(recorded);
    return isClosed ? [] : [{ kind: "leaver-active", wasDeactivated, endsOn }];
  }
  // A start date does not hold back someone who has access already.
  const startsOn = startsLater(user, today) && !recorded?.isActive ? user.startsOn : undefined;
  if (isClosed && startsOn) return [{ kind: "not-started", startsOn }];
  if (isClosed) return [{ kind: account.status === "missing" ? "missing" : "disabled" }];
  return [
    ...(startsOn ? [{ kind: "early", startsOn } as const] : []),
    ...adminDifferences(account, user, today),
    ...changedFields(person, agrees),
  ];
}

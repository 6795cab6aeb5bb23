// The accounts that a report lists: those of the state, or those of the tenant.

import { mayLogIn } from "../../../core/model/drift.ts";
import { isUnsure, mayBeActive, mayNotExist, type RecordedUser, type State } from "../../../core/model/state.ts";
import {
  type FieldName,
  type Fields,
  isFieldReadable,
  type Listing,
  type LiveUser,
  PROFILE_FIELDS,
  setField,
} from "../../../core/model/user.ts";
import type { AddressBook } from "../addresses.ts";
import type { ReportRow } from "./types.ts";

export interface ReportedAccount extends Pick<ReportRow, "status" | "isAdmin" | "holdsSeat"> {
  fields: Fields;
}

export const NO_ACCOUNT: ReportedAccount = { status: "missing", isAdmin: false, holdsSeat: false, fields: {} };

function recordedAccount(recorded: RecordedUser): ReportedAccount {
  const isUnknown = isUnsure(recorded, "isActive") || (recorded.isActive && mayNotExist(recorded));
  return {
    status: isUnknown ? "unconfirmed" : recorded.isActive ? "active" : "inactive",
    isAdmin: isUnsure(recorded, "isAdmin") ? null : (recorded.isAdmin ?? null),
    holdsSeat: recorded.isActive,
    fields: recorded,
  };
}

/** A new address has a record before it has an account, if the move falls in a leave. The old account is then theirs. */
export function recordedAccounts({ users }: State, book: AddressBook): Map<string, ReportedAccount> {
  const hasOldAccount = (userName: string) =>
    book.formerOf(book.currentOf(userName)).some((old) => !mayNotExist(users.get(old)));
  const real = [...users].filter(
    ([userName, recorded]) => !mayNotExist(recorded) || mayBeActive(recorded) || !hasOldAccount(userName),
  );
  return new Map(real.map(([userName, recorded]) => [userName, recordedAccount(recorded)]));
}

/** What the tenant does not show comes from the state. Only the tenant can confirm that someone is not an admin. */
function liveAccount(live: LiveUser, listing: Listing, recorded: Fields = {}): ReportedAccount {
  const isShown = (field: FieldName) => isFieldReadable(field, listing.visible, live);
  const fields = { ...live.fields };
  for (const field of PROFILE_FIELDS) if (!isShown(field)) setField(fields, field, recorded[field]);
  const isKnown = live.fields.isActive !== undefined && !live.flagsDisagree;
  return {
    status: !isKnown ? "unconfirmed" : live.fields.isActive ? "active" : "inactive",
    isAdmin: fields.isAdmin || (isShown("isAdmin") ? false : null),
    holdsSeat: mayLogIn(live),
    fields,
  };
}

export function liveAccounts(listing: Listing, state: State): Map<string, ReportedAccount> {
  return new Map(
    [...listing.users].map(([userName, live]) => [userName, liveAccount(live, listing, state.users.get(userName))]),
  );
}

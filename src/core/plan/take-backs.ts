// Rights that have ended, and that someone gave again in Totango. Every apply takes them away.
import { currentAddress } from "../grants/addresses.ts";
import { type Change, changeTo, type FieldChange } from "../model/change.ts";
import type { Grant } from "../model/grant.ts";
import { mayBeActive, type State, wasActivated } from "../model/state.ts";
import { type DesiredUsers, type LiveUser, nameOf } from "../model/user.ts";
import { revocation } from "./changes.ts";
import { demotion } from "./diff.ts";

/** The field that must be false in this account, if any. An old address that was closed must stay so. */
export function endedField(userName: string, grant: Grant, { users }: State): "isActive" | "isAdmin" | undefined {
  if (grant.isIgnored) return undefined;
  const recorded = users.get(userName);
  const isClosed = grant.move && recorded && !mayBeActive(recorded);
  if (grant.access.ended || isClosed) return "isActive";
  return grant.admin?.ended ? "isAdmin" : undefined;
}

const NO_ADMIN: FieldChange = { field: "isAdmin", old: true, new: false };

function takeBackAccess(userName: string, state: State, files: DesiredUsers): Change {
  const change = revocation(userName, state, files);
  const name = change.name ?? nameOf(files.get(currentAddress(userName, state.grants))?.fields ?? {});
  return { ...change, name, fields: [{ field: "isActive", old: true, new: false }], takesBack: true };
}

/** `planned` is what the plan does to this person already. A write that gave access is never sent a second time. */
function takeBackAdmin(userName: string, planned: Change | undefined, state: State, files: DesiredUsers): Change {
  const recorded = state.users.get(userName);
  const alone = demotion(
    userName,
    { isActive: false, ...recorded, isAdmin: true },
    files.get(userName)?.file,
  ) as Change;
  const change = planned ?? alone;
  const isSent = (field: string) => field === "isAdmin" || (field === "isActive" && wasActivated(recorded));
  const fields = [...change.fields.filter(({ field }) => !isSent(field)), NO_ADMIN];
  const reactivates = wasActivated(recorded) ? undefined : change.reactivates;
  return { ...change, fields, desired: { ...change.desired, isAdmin: false }, reactivates, takesBack: true };
}

/** `planned` are a plan's changes by person. Each take-back takes the place of that person's. */
export function findTakeBacks(
  planned: ReadonlyMap<string, Change>,
  state: State,
  accounts: ReadonlyMap<string, LiveUser>,
  files: DesiredUsers,
): Change[] {
  return [...state.grants].flatMap(([userName, grant]) => {
    const live = accounts.get(userName);
    const field = live && endedField(userName, grant, state);
    const change = planned.get(userName);
    if (!field || change?.action === "deactivate") return [];
    const { isActive, isAdmin } = live.fields;
    if (field === "isActive") return isActive || live.flagsDisagree ? takeBackAccess(userName, state, files) : [];
    const demotes = change && changeTo(change, "isAdmin");
    const isCovered = demotes?.new === false && !demotes.byDefault;
    const mayLogIn = isActive !== false || live.flagsDisagree;
    return isAdmin && mayLogIn && !isCovered ? takeBackAdmin(userName, change, state, files) : [];
  });
}

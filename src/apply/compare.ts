// Whether a live account shows a change.
import { activates, type Change, type FieldChange } from "../model/change.ts";
import type { State } from "../model/state.ts";
import { asList, type FieldName, fullName, type LiveUser, sameValue } from "../model/user.ts";

export interface Comparison {
  /** The tenant shows something other than what was written. */
  wrong: FieldName[];
  /** The tenant shows nothing either way. */
  unseen: FieldName[];
  /** How many fields show what was written. */
  right: number;
}

export interface Sight {
  visible: ReadonlySet<FieldName>;
  addsTeams: boolean;
  state: State;
}

function shows(
  { field, old, new: written }: FieldChange,
  { userName, fields }: LiveUser,
  sight: Sight,
): boolean | undefined {
  const live = fields[field];
  if (live === undefined && (!sight.visible.has(field) || field === "isActive")) return undefined;
  if (field === "isAdmin") return (live ?? false) === written;
  if (sameValue(live, written)) return true;

  const earlier: unknown[] = [old ?? [], sight.state.users.get(userName)?.tried?.[field] ?? []].flat();
  if (field === "teams") {
    // A team that Totango added by itself is no failure. One that we removed is, unless Totango may have put it back.
    const isLeftOver = (team: string) => !sight.addsTeams && earlier.includes(team) && !asList(written).includes(team);
    return asList(written).every((team) => asList(live).includes(team)) && !asList(live).some(isLeftOver);
  }
  if (written !== undefined) return false;
  // Where a value was erased, the server may fill in a default; only an earlier value is a failure.
  const isEarlier = live !== undefined && [live].flat().every((item) => earlier.includes(item));
  return !isEarlier || (field === "displayName" && live === fullName(fields));
}

export function compare(change: Change, live: LiveUser | undefined, sight: Sight): Comparison {
  if (!live) {
    // A tenant may not list disabled users. For anyone who should have access, absence confirms nothing.
    if (change.action === "deactivate") return { wrong: [], unseen: [], right: 1 };
    return { wrong: activates(change) ? ["isActive"] : change.fields.map(({ field }) => field), unseen: [], right: 0 };
  }
  // That a new account exists at all shows that the create was not ignored.
  const comparison: Comparison = { wrong: [], unseen: [], right: Number(change.action === "create") };
  for (const fieldChange of change.fields) {
    // With one key for the manager still declared, the server may work out the other.
    const hasManager = change.desired.managerEmail ?? change.desired.managerExternalId;
    const mayBeDerived = hasManager && fieldChange.new === undefined && fieldChange.field.startsWith("manager");
    if (fieldChange.byDefault || mayBeDerived) continue;
    const verdict = shows(fieldChange, live, sight);
    if (verdict) comparison.right++;
    else comparison[verdict === undefined ? "unseen" : "wrong"].push(fieldChange.field);
  }
  return comparison;
}

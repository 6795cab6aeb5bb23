import type { HistoryEntry } from "../model/history.ts";
import type { Review, ReviewRow } from "../model/review.ts";
import { isUnsure, type RecordedUser, type State } from "../model/state.ts";
import { byUserName, compareText } from "../model/text.ts";
import { type DesiredUsers, nameOf } from "../model/user.ts";
import { countSeats } from "../plan/usage.ts";

function statusOf(recorded: RecordedUser): ReviewRow["status"] {
  if (isUnsure(recorded, "isActive") || (recorded.isActive && recorded.mayNotExist)) return "unconfirmed";
  return recorded.isActive ? "active" : "inactive";
}

/** Who has what, according to state. End dates come from the files, since they are never sent. */
export function makeReview(state: State, desired: DesiredUsers, history: HistoryEntry[]): Review {
  const lastChanges = new Map(history.map((entry) => [entry.userName, entry]));
  const users = [...state.users].map(([userName, recorded]): ReviewRow => {
    const last = lastChanges.get(userName);
    return {
      userName,
      name: nameOf(recorded) ?? null,
      status: statusOf(recorded),
      license: recorded.license ?? [],
      isAdmin: isUnsure(recorded, "isAdmin") ? null : (recorded.isAdmin ?? null),
      teams: recorded.teams ?? [],
      manager: recorded.managerEmail ?? recorded.managerExternalId ?? null,
      endsOn: desired.get(userName)?.endsOn ?? null,
      lastChange: last ? { time: last.time, action: last.action } : null,
    };
  });
  const active = [...state.users.values()].filter((recorded) => recorded.isActive);
  const seats = [...countSeats(active)].sort(([a], [b]) => compareText(a, b));
  return {
    tenant: state.tenant,
    serial: state.serial,
    users: users.sort(byUserName),
    seats: Object.fromEntries(seats),
  };
}

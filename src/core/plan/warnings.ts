// Warnings that need both the files and the state.

import { groupBy } from "../../lib/collections.ts";
import { type Locate, type Problem, warning } from "../../lib/problem.ts";
import { people } from "../../lib/text.ts";
import { wasManaged } from "../grants/addresses.ts";
import { type Change, changeTo } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import { DISABLED_BY_HAND_REMEDY, type DriftFinding } from "../model/drift.ts";
import { NO_GRANT } from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import { mayBeActive, type State } from "../model/state.ts";
import {
  type DesiredUsers,
  dayAfter,
  declaredFields,
  isAway,
  isLeaving,
  managerFinder,
  startsLater,
} from "../model/user.ts";

export function fileWarnings(
  desired: DesiredUsers,
  state: State,
  { config, today, locate, state: { users: records } }: { config: Config; state: State; today: string; locate: Locate },
): Problem[] {
  const warnings: Problem[] = [];
  const isManaged = (userName: string) =>
    desired.has(userName) || wasManaged(state.grants.get(userName) ?? NO_GRANT, state.users.get(userName));
  for (const user of desired.values()) {
    if (isLeaving(user, today)) continue;
    const recorded = state.users.get(user.userName);
    if (!recorded && !user.fields.license) {
      const remedy = "Add `license: [spark]` or `license: [zoe]`: Totango needs one for every user.";
      warnings.push(warning(`${user.userName} is new and has no licence`, remedy, locate(user.file, ["userName"])));
    }
    if (user.previously && isIgnored(config, user.previously) && mayBeActive(records.get(user.previously))) {
      const message = `${user.previously}, the old address of ${user.userName}, is in \`ignore\`, so that account stays active`;
      const remedy =
        "To deactivate it, take it out of `ignore` and `safety.protected`. If it owns the Totango token, replace the token first.";
      warnings.push(warning(message, remedy, locate(user.file, ["previously"])));
    } else if (!recorded && user.previously && !isManaged(user.previously)) {
      const remedy = "If that account exists, add a file for it with `isActive: false`.";
      const message = `${user.previously} is not managed by this repository, so \`previously\` does not deactivate it`;
      warnings.push(warning(message, remedy, locate(user.file, ["previously"])));
    }
    if (startsLater(user, today) && mayBeActive(recorded) && !isAway(user, today)) {
      const message = `${user.userName} ${recorded?.isActive ? "is" : "may be"} already active, so \`startsOn\` has no effect`;
      const remedy = "Remove `startsOn`. To turn access off for a time, use `away: { from: …, until: … }`.";
      warnings.push(warning(message, remedy, locate(user.file, ["startsOn"])));
    }
    const returnDay = user.away && user.away.until >= today ? dayAfter(user.away.until) : undefined;
    if (returnDay && startsLater(user, returnDay) && mayBeActive(state.users.get(user.previously ?? ""))) {
      const message = `${user.userName} has no access from ${returnDay} until ${user.startsOn}, since an old account does not come back after a leave`;
      warnings.push(warning(message, `Write \`startsOn: ${returnDay}\`.`, locate(user.file, ["startsOn"])));
    }
  }
  return warnings;
}

/** Reports keep a manager who goes on leave. This is about naming one who is away already, which Totango may refuse. */
export function awayManagerWarnings(
  changes: Change[],
  desired: DesiredUsers,
  { today, locate }: { today: string; locate: Locate },
): Problem[] {
  const assignments = changes.filter(
    (change) => changeTo(change, "managerEmail") ?? changeTo(change, "managerExternalId"),
  );
  if (assignments.length === 0) return [];
  const findManager = managerFinder(declaredFields(desired));
  return [...groupBy(assignments, (change) => findManager(change.desired))].flatMap(([address = "", reports]) => {
    const manager = desired.get(address);
    if (!manager || !isAway(manager, today) || isLeaving(manager, today)) return [];
    const message = `${address} becomes the manager of ${people(reports.length)}, but is on leave until ${manager.away?.until}`;
    return warning(
      message,
      "If Totango refuses an inactive manager, name another one until then.",
      locate(manager.file, ["away"]),
    );
  });
}

/** A create and a deactivation with one external id are most likely one person with a new address. */
export function moveHints(changes: Change[], state: State, locate: Locate): Problem[] {
  const leavers = new Map<string | undefined, string>();
  for (const { action, userName, movedTo } of changes) {
    const externalId = state.users.get(userName)?.externalId;
    if (action === "deactivate" && externalId && !movedTo) leavers.set(externalId, userName);
  }
  return changes.flatMap(({ action, userName, desired, file, movedFrom }) => {
    const old = action === "create" && !movedFrom && leavers.get(desired.externalId);
    if (!old || !file) return [];
    const message = `${userName} is created and ${old} is deactivated, and they share an externalId`;
    const remedy = `If this is one person with a new address, add \`previously: ${old}\`, so that the old account stays until the new one exists.`;
    return warning(message, remedy, locate(file, ["externalId"]));
  });
}

export function disabledByHandWarning({ userName }: { userName: string }): Problem {
  return warning(`${userName} was disabled by hand in Totango, and stays disabled`, DISABLED_BY_HAND_REMEDY, {
    userName,
  });
}

export function earlyStartWarning({ userName }: DriftFinding): Problem {
  const remedy = "Disable them in Totango, or remove `startsOn` if they have started.";
  const message = `${userName} was enabled by hand before their start date, and still has access`;
  return warning(message, remedy, { userName });
}

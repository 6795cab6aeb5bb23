import { copyWith } from "../../lib/collections.ts";
import { byUserName } from "../../lib/text.ts";
import { activates, type Change, changeTo, phaseOf } from "../model/change.ts";
import type { State } from "../model/state.ts";
import { type DesiredUsers, declaredFields, managerFinder } from "../model/user.ts";

const ACTIONS = ["deactivate", "create", "patch", "replace"];

function findPrerequisites(changes: Map<string, Change>, desired: DesiredUsers, state: State): Map<Change, Change[]> {
  const prerequisites = new Map<Change, Change[]>([...changes.values()].sort(byUserName).map((change) => [change, []]));
  const newManagerOf = managerFinder(declaredFields(desired));
  const oldManagerOf = managerFinder(state.users);
  const changeOf = (userName: string | undefined) => changes.get(userName ?? "");

  for (const [change, needs] of prerequisites) {
    const arrival = changeOf(change.movedTo);
    if (arrival?.movedFrom === change.userName) needs.push(arrival);
    if (!changeTo(change, "managerEmail") && !changeTo(change, "managerExternalId")) continue;

    const manager = changeOf(newManagerOf(change.desired));
    if (manager && (manager.action === "create" || activates(manager) || changeTo(manager, "externalId")))
      needs.push(manager);
    const leaver = changeOf(oldManagerOf(state.users.get(change.userName) ?? {}));
    if (leaver?.action === "deactivate") prerequisites.get(leaver)?.push(change);
  }
  return prerequisites;
}

/**
 * Deactivations come first, except for what must precede one: moving the leaver's reports, and creating their
 * renamed account. Managers are created before their reports.
 */
export function orderChanges(changes: Map<string, Change>, desired: DesiredUsers, state: State): Change[] {
  if (changes.size < 2) return [...changes.values()];
  const prerequisites = findPrerequisites(changes, desired, state);
  const needsOf = (change: Change) => prerequisites.get(change) ?? [];
  const rank = (change: Change) =>
    phaseOf(change) * 10 +
    (change.action === "deactivate" ? Math.sign(needsOf(change).length) : ACTIONS.indexOf(change.action));
  const roots = [...prerequisites.keys()].sort((a, b) => rank(a) - rank(b));

  // Depth first, with a stack of its own: a chain of managers can be deeper than the call stack.
  const entered = new Set<Change>();
  const ordered = new Set<Change>();
  const stack = roots.reverse();
  for (let change = stack.at(-1); change; change = stack.at(-1)) {
    if (entered.has(change)) {
      ordered.add(change);
      stack.pop();
      continue;
    }
    entered.add(change);
    for (const need of needsOf(change).toReversed()) if (!entered.has(need)) stack.push(need);
  }
  return [...ordered].map((change) => {
    const after = [...new Set(needsOf(change))].map(({ userName }) => userName);
    return after.length > 0 ? copyWith(change, { after }) : change;
  });
}

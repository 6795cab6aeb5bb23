// Checks of who reports to whom.

import { groupBy } from "../../lib/collections.ts";
import { error, type Place, type Problem, warning } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { isIgnored } from "../model/ignore.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  declaredFields,
  type FieldName,
  isLeaving,
  managerFinder,
} from "../model/user.ts";
import { alsoIn } from "./outliers.ts";
import type { UserFilesContext } from "./user.ts";

const LONGEST_CHAIN_SHOWN = 20;

/** Finds the line that gives a person a value: their own key, or the name of their role. */
export type LocateKey = (user: DesiredUser, key: FieldName | "previously") => Place;

/** Every circle in a "reports to" map. Iterative and linear, since one chain can be as long as the user files. */
export function managerCycles(managerOf: ReadonlyMap<string, string | undefined>): string[][] {
  const cycles: string[][] = [];
  const reachedFrom = new Map<string, string>();
  for (const start of managerOf.keys()) {
    const chain: string[] = [];
    let person: string | undefined = start;
    while (person !== undefined && !reachedFrom.has(person)) {
      reachedFrom.set(person, start);
      chain.push(person);
      person = managerOf.get(person);
    }
    if (person !== undefined && chain.length > 0 && reachedFrom.get(person) === start) {
      cycles.push(chain.slice(chain.indexOf(person)));
    }
  }
  return cycles;
}

export function cycleErrors(users: DesiredUsers, staying: DesiredUser[], at: LocateKey): Problem[] {
  const findManager = managerFinder(declaredFields(users));
  const cycles = managerCycles(new Map(staying.map((user) => [user.userName, findManager(user.fields)])));
  return cycles.map((cycle) => {
    const first = users.get(cycle[0] as string) as DesiredUser;
    const hidden = cycle.length - LONGEST_CHAIN_SHOWN;
    const chain = [...cycle.slice(0, LONGEST_CHAIN_SHOWN), ...(hidden > 0 ? [`(${hidden} more)`] : []), first.userName];
    const remedy = first.fromRole?.managerEmail
      ? 'Give this person a `managerEmail` of their own, or `managerEmail: ""` for none.'
      : "Change or remove the manager of one of them.";
    const key = first.fields.managerEmail ? "managerEmail" : "managerExternalId";
    return error(`managers form a cycle: ${chain.join(" -> ")}`, remedy, at(first, key));
  });
}

/** One warning for each manager, at the first of the reports whom it concerns. */
export function managerWarnings(
  users: DesiredUsers,
  staying: DesiredUser[],
  { config, today }: UserFilesContext,
  at: LocateKey,
): Problem[] {
  const newAddresses = new Map(
    staying.flatMap(({ previously, userName }) => (previously ? [[previously, userName]] : [])),
  );
  return [...groupBy(staying, (user) => user.fields.managerEmail)].flatMap(([address, reports]) => {
    if (!address || isIgnored(config, address)) return [];
    const warn = ([first, ...others]: DesiredUser[], what: string, remedy: string) => {
      if (!first) return [];
      const whose = others.length > 0 ? `${first.userName} and ${count(others.length, "other")}` : first.userName;
      const message = `the manager of ${whose}, ${address}, ${what}`;
      return warning(message, remedy + alsoIn(others), at(first, "managerEmail"));
    };
    const manager = users.get(address);
    if (!manager) {
      const moved = newAddresses.get(address);
      if (moved) return warn(reports, "has a new address", `Write \`managerEmail: ${moved}\`.`);
      const remedy = "Check the address. If they are leaving, name the new manager.";
      return warn(reports, "has no file", remedy);
    }
    if (isLeaving(manager, today))
      return warn(reports, "is leaving or has left", "Write their new manager in `managerEmail`.");
    const { startsOn = "" } = manager;
    const early = startsOn > today ? reports.filter((user) => startsOn > (user.startsOn ?? "")) : [];
    return warn(early, `does not start until ${startsOn}`, "Name another manager until then.");
  });
}

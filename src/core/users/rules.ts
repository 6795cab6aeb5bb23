// Rules that concern several files at once.

import { groupBy } from "../../lib/collections.ts";
import { error, formatPlace, type Locate, type Place, type Problem, warning } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  declaredFields,
  type FieldName,
  isLeaving,
  managerFinder,
} from "../model/user.ts";
import type { UserFilesContext } from "./context.ts";
import { managerCycles } from "./managers.ts";
import { alsoIn, oddOnesOut } from "./outliers.ts";

const LONGEST_CHAIN_SHOWN = 20;

type At = (user: DesiredUser, key: FieldName | "previously") => Place;

function cycleErrors(users: DesiredUsers, staying: DesiredUser[], at: At): Problem[] {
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

/** Each user whose value an earlier user has too, with that earlier user. */
function repeats(users: Iterable<DesiredUser>, read: (user: DesiredUser) => string | undefined) {
  const firsts = new Map<string, DesiredUser>();
  const pairs: [DesiredUser, DesiredUser][] = [];
  for (const user of users) {
    const value = read(user);
    if (value === undefined) continue;
    const first = firsts.get(value);
    if (first) pairs.push([user, first]);
    else firsts.set(value, user);
  }
  return pairs;
}

/** One warning for each manager, at the first of the reports whom it concerns. */
function managerWarnings(
  users: DesiredUsers,
  staying: DesiredUser[],
  { config, today }: UserFilesContext,
  at: At,
): Problem[] {
  const newAddresses = new Map(
    staying.filter((user) => user.previously).map((user) => [user.previously, user.userName]),
  );
  const ignored = new Set(config.ignore);
  return [...groupBy(staying, (user) => user.fields.managerEmail)].flatMap(([address, reports]) => {
    if (!address || ignored.has(address)) return [];
    const warn = ([first, ...others]: DesiredUser[], what: string, remedy: string) => {
      if (!first) return [];
      const whose = others.length > 0 ? `${first.userName} and ${count(others.length, "other")}` : first.userName;
      return warning(
        `the manager of ${whose}, ${address}, ${what}`,
        remedy + alsoIn(others),
        at(first, "managerEmail"),
      );
    };
    const manager = users.get(address);
    if (manager) {
      if (isLeaving(manager, today)) return warn(reports, "is leaving or has left", "Name their new manager.");
      const { startsOn = "" } = manager;
      const early = startsOn > today ? reports.filter((user) => startsOn > (user.startsOn ?? "")) : [];
      return warn(early, `does not start until ${startsOn}`, "Name another manager until then.");
    }
    const moved = newAddresses.get(address);
    if (moved) return warn(reports, "has a new address", `Write \`managerEmail: ${moved}\`.`);
    return warn(
      reports,
      "is not declared in any file",
      "Check the address. If they are leaving, name the new manager.",
    );
  });
}

export function userFilesProblems(users: DesiredUsers, context: UserFilesContext, locate: Locate): Problem[] {
  const at: At = (user, key) => {
    const isFromRole = key !== "previously" && user.fromRole?.[key] !== undefined;
    return locate(user.file, [isFromRole ? "role" : key]);
  };
  const staying = [...users.values()].filter((user) => !isLeaving(user, context.today));
  const isZoe = (license: string) => /^(zoe|contributor|viewer)$/i.test(license);

  return [
    ...cycleErrors(users, staying, at),
    ...repeats(users.values(), (user) => user.previously).map(([user, first]) =>
      error(
        `${user.previously} is also named as an old address at ${formatPlace(at(first, "previously"))}`,
        "Keep `previously` in one file only.",
        at(user, "previously"),
      ),
    ),
    ...repeats(staying, (user) => user.fields.externalId).map(([user, first]) =>
      warning(
        `${user.userName} shares the externalId \`${user.fields.externalId}\` with ${first.userName} (${first.file})`,
        "Give each person their own: Totango can be set to refuse a repeated one.",
        at(user, "externalId"),
      ),
    ),
    ...staying
      .filter(({ fields }) => fields.isAdmin && fields.license?.every(isZoe))
      .map((user) =>
        warning(
          `${user.userName} is an admin with only a ${user.fields.license?.join(" and ")} licence, which Totango does not allow`,
          "Add the spark licence, or remove `isAdmin`.",
          at(user, "isAdmin"),
        ),
      ),
    ...managerWarnings(users, staying, context, at),
    ...oddOnesOut(staying, context.config, locate),
  ];
}

// Rules that concern several files at once.
import { error, formatPlace, type Locate, type Problem, warning } from "../../lib/problem.ts";
import { type DesiredUser, type DesiredUsers, isLeaving } from "../model/user.ts";
import { cycleErrors, type LocateKey, managerWarnings } from "./managers.ts";
import { outlierWarnings } from "./outliers.ts";
import type { UserFilesContext } from "./user.ts";

/** Each user whose value an earlier user has too, with that earlier user. */
function duplicates(users: Iterable<DesiredUser>, read: (user: DesiredUser) => string | undefined) {
  const firsts = new Map<string, DesiredUser>();
  const pairs: { user: DesiredUser; first: DesiredUser }[] = [];
  for (const user of users) {
    const value = read(user);
    if (value === undefined) continue;
    const first = firsts.get(value);
    if (first) pairs.push({ user, first });
    else firsts.set(value, user);
  }
  return pairs;
}

function sharedOldAddresses(users: DesiredUsers, at: LocateKey): Problem[] {
  return duplicates(users.values(), (user) => user.previously).map(({ user, first }) => {
    const message = `${user.previously} is also named as an old address at ${formatPlace(at(first, "previously"))}`;
    return error(message, "Keep `previously` in one file only.", at(user, "previously"));
  });
}

function sharedExternalIds(staying: DesiredUser[], at: LocateKey): Problem[] {
  return duplicates(staying, (user) => user.fields.externalId).map(({ user, first }) => {
    const message = `${user.userName} shares the externalId \`${user.fields.externalId}\` with ${first.userName} (${first.file})`;
    const remedy = "Give each person their own id. Totango may refuse the same id twice.";
    return warning(message, remedy, at(user, "externalId"));
  });
}

function adminsWithoutFullLicense(staying: DesiredUser[], at: LocateKey): Problem[] {
  const isLimited = (license: string) => /^(zoe|contributor|viewer)$/i.test(license);
  const admins = staying.filter(({ fields }) => fields.isAdmin && fields.license?.every(isLimited));
  return admins.map((user) => {
    const message = `${user.userName} is an admin with only a ${user.fields.license?.join(" and ")} licence, which Totango does not allow`;
    return warning(message, "Add the spark licence, or remove `isAdmin`.", at(user, "isAdmin"));
  });
}

export function userFilesProblems(users: DesiredUsers, context: UserFilesContext, locate: Locate): Problem[] {
  const at: LocateKey = (user, key) => {
    const isFromRole = key !== "previously" && user.fromRole?.[key] !== undefined;
    return locate(user.file, [isFromRole ? "role" : key]);
  };
  const staying = [...users.values()].filter((user) => !isLeaving(user, context.today));
  return [
    ...cycleErrors(users, staying, at),
    ...sharedOldAddresses(users, at),
    ...sharedExternalIds(staying, at),
    ...adminsWithoutFullLicense(staying, at),
    ...managerWarnings(users, staying, context, at),
    ...outlierWarnings(staying, context.config, locate),
  ];
}

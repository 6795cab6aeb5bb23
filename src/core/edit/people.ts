// Finding the people and the days that an edit names, and giving someone another manager.

import { error, Failure, isError } from "../../lib/problem.ts";
import { cleanEmail } from "../../lib/text.ts";
import { parseDate } from "../input/dates.ts";
import { closest, didYouMean } from "../input/suggest.ts";
import { isIgnored } from "../model/ignore.ts";
import { type DesiredUser, type Fields, isLeaving } from "../model/user.ts";
import type { RepositoryFiles } from "./pending-edit.ts";
import type { KeyEdits } from "./user-file.ts";
import { valueAt } from "./yaml.ts";

/** Also as a mail program copies it: `Ana <ana@example.com>`. */
export function parseAddress(written: string): string {
  return cleanEmail(/^[^<>@]*<([^<>]+)>$/.exec(written.trim())?.[1] ?? written).replace(/^mailto:/, "");
}

/** Each half is compared by itself, since a shared domain would make any two addresses look alike. */
export function similarAddress(address: string, { userFiles }: RepositoryFiles): string | undefined {
  const [name = "", domain] = address.split("@");
  const known = [...userFiles.users.keys()].map((userName) => userName.split("@") as [string, string]);
  const sameName = known.filter(([other]) => other === name).map(([, other]) => other);
  const nearDomain = domain === undefined ? sameName[0] : closest(domain, sameName);
  if (nearDomain) return `${name}@${nearDomain}`;
  const neighbours = new Map(known.filter(([, other]) => other === (domain ?? other)));
  const nearName = closest(name, neighbours.keys());
  return nearName && `${nearName}@${neighbours.get(nearName)}`;
}

/** Refuses an address at which a file would do nothing, or would bring an old account back. */
export function assertManageable(address: string, { userFiles, config }: RepositoryFiles): void {
  if (isIgnored(config, address)) {
    throw new Failure(
      `${address} is in \`ignore\`, so no file has any effect on them`,
      `Remove them from \`ignore\` in ${config.file} first.`,
    );
  }
  const moved =
    !userFiles.users.has(address) && [...userFiles.users.values()].find((user) => user.previously === address);
  if (moved) throw new Failure(`${address} is an old address${didYouMean(moved.userName)}`, "Use the new one.");
}

export function requirePerson(address: string, files: RepositoryFiles, remedy = "Check the address."): DesiredUser {
  assertManageable(address, files);
  const user = files.userFiles.users.get(address);
  if (user) return user;
  const message = `no file has the address \`${address}\`${didYouMean(similarAddress(address, files))}`;
  // Theirs may be one of the files that cannot be read, so those errors are shown too.
  throw new Failure([...files.userFiles.problems.filter(isError), error(message, remedy)]);
}

export function parseDay(written: string): string {
  const day = parseDate(written);
  if (typeof day === "string") return day;
  throw new Failure(day.message, "Write the date as YYYY-MM-DD, such as 2027-04-03.");
}

export type Manager = Pick<Fields, "managerEmail" | "managerExternalId">;

export function asManager({ userName, fields }: DesiredUser): Manager {
  return { managerEmail: userName, managerExternalId: fields.externalId };
}

/** Someone who has a file and is staying, or who is in `ignore`. */
export function requireManager(address: string, files: RepositoryFiles): Manager {
  if (isIgnored(files.config, address)) return { managerEmail: address };
  const manager = requirePerson(address, files, "Check the new manager's address.");
  if (isLeaving(manager, files.today)) throw new Failure(`${address} has left`, "Name another manager.");
  return asManager(manager);
}

/**
 * The keys that make `typed`, the data of a file or a role, name this manager. It keeps to the keys that it uses,
 * and none of them goes on naming the old manager.
 */
export function managerChanges(
  typed: unknown,
  { managerEmail, managerExternalId }: Manager,
): Pick<KeyEdits, keyof Manager> {
  const usesId = Boolean(valueAt(typed, ["managerExternalId"]));
  const usesEmail = Boolean(valueAt(typed, ["managerEmail"]));
  const takesId = managerExternalId !== undefined && (usesId || managerEmail === undefined);
  if (!takesId) return { managerEmail: managerEmail ?? "", managerExternalId: usesId ? null : undefined };
  return { managerEmail: usesEmail ? (managerEmail ?? null) : undefined, managerExternalId };
}

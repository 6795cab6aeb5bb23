// What a set of files means. A right is written as "ana@example.com access" or "ana@example.com admin".
// To be in `ignore` exempts someone from every removal, so it is a right too: "ana@example.com ignore".
import { parse } from "yaml";
import { ALWAYS, dayOf, from, NEVER, until } from "./days.ts";

export const addressIn = (right) => right.split(" ")[0];
export const kindOf = (right) => right.split(" ")[1];
export const accessOf = (right) => `${addressIn(right)} access`;
export const rightsOf = (addresses) => [...addresses].flatMap((address) => [`${address} access`, `${address} admin`]);

const parsed = new WeakMap();

/** The config, and each person by address, with the text of their file. A file with a `typo` key cannot be read. */
export function read(files) {
  if (!parsed.has(files)) {
    const texts = [...files].filter(([path]) => path.startsWith("users/")).map(([, text]) => text);
    const users = texts.map((text) => ({ ...parse(text), text }));
    parsed.set(files, {
      config: parse(files.get("totango.yaml") ?? "{}"),
      users: new Map(users.filter(({ userName }) => userName).map((user) => [user.userName, user])),
      hasErrors: users.some(({ typo }) => typo),
    });
  }
  return parsed.get(files);
}

export const userIn = (files, right) => read(files).users.get(addressIn(right));
export const addressesIn = (...versions) => new Set(versions.flatMap((files) => [...read(files).users.keys()]));
export const isAdminRole = (files, role) => read(files).config.roles?.[role]?.isAdmin;

export function ignores(files, right) {
  const matches = (entry) =>
    new RegExp(`^${entry.replaceAll(".", "\\.").replaceAll("*", ".*")}$`).test(addressIn(right));
  return (read(files).config.ignore ?? []).some(matches);
}

const untilDate = (date) => (date ? until(dayOf(date)) : ALWAYS);

/** The days as an admin, whether or not the person has access on them. */
export function adminDays(files, user) {
  if (user?.adminUntil) return untilDate(user.adminUntil);
  return (user?.isAdmin ?? isAdminRole(files, user?.role)) ? ALWAYS : NEVER;
}

/** The days that someone's file declares. A start date never takes access away from someone who `hasStarted`. */
export function declared(files, right, hasStarted = false) {
  const user = userIn(files, right);
  if (!user || user.typo || user.isActive === false) return NEVER;
  const start = user.startsOn && !hasStarted ? from(dayOf(user.startsOn)) : ALWAYS;
  const leave = user.away ? from(dayOf(user.away.from)) & untilDate(user.away.until) : NEVER;
  const access = start & untilDate(user.endsOn) & ~leave;
  return kindOf(right) === "access" ? access : access & adminDays(files, user);
}

/** The days that the files ask for. The file of someone who is ignored asks for nothing. */
export function wanted(files, right, hasStarted = false) {
  if (kindOf(right) === "ignore") return ignores(files, right) ? ALWAYS : NEVER;
  return ignores(files, right) ? NEVER : declared(files, right, hasStarted);
}

export const touches = (before, after, right) => userIn(before, right)?.text !== userIn(after, right)?.text;

/** Whether going from one version to the other changes someone's file, their role, or whether they are ignored. */
export function concerns(before, after, address) {
  const role = userIn(after, address)?.role;
  const differs = (meaning) => meaning(before) !== meaning(after);
  return (
    touches(before, after, address) ||
    differs((files) => isAdminRole(files, role)) ||
    differs((files) => ignores(files, address))
  );
}

/** The person who has moved on from this right's address, if any. */
export const successorOf = (files, right) =>
  [...read(files).users.values()].find(({ previously }) => previously === addressIn(right));

// What a set of files means. A right is written as "ana@example.com access" or "ana@example.com admin".
// Nothing in this folder imports the product.
import { parse } from "yaml";

/** No history sets a date this far ahead, so a right that lasts so long has no end. */
const DAYS_AHEAD = 8;

const dateOf = (day) => `2027-03-${String(day).padStart(2, "0")}`;
export const isPast = (date, day) => date !== undefined && date < dateOf(day);
export const addressIn = (right) => right.split(" ")[0];
export const isAccess = (right) => right.endsWith(" access");
export const accessOf = (right) => `${addressIn(right)} access`;
export const rightsOf = (addresses) => [...addresses].flatMap((address) => [`${address} access`, `${address} admin`]);

const parsed = new WeakMap();

/** The config, and each person by address, with the text of their file. */
export function read(files) {
  if (!parsed.has(files)) {
    const texts = [...files].filter(([path]) => path.startsWith("users/")).map(([, text]) => text);
    const users = texts.map((text) => ({ ...parse(text), text }));
    const config = parse(files.get("totango.yaml") ?? "{}");
    parsed.set(files, { config, users: new Map(users.map((user) => [user.userName, user])) });
  }
  return parsed.get(files);
}

export const userIn = (files, right) => read(files).users.get(addressIn(right));
export const addressesIn = (...versions) => new Set(versions.flatMap((files) => [...read(files).users.keys()]));

export function gives(files, right, day) {
  const user = userIn(files, right);
  if (!user || user.isActive === false || isPast(user.endsOn, day) || user.startsOn > dateOf(day)) return false;
  if (isAccess(right)) return true;
  if (user.adminUntil) return !isPast(user.adminUntil, day);
  return user.isAdmin ?? read(files).config.roles?.[user.role]?.isAdmin ?? false;
}

/** The days, from `today` on, on which the files give a right. */
export function daysOf(files, right, today) {
  return Array.from({ length: DAYS_AHEAD }, (_, index) => today + index).filter((day) => gives(files, right, day));
}

export const promises = (files, right, today) => daysOf(files, right, today).length > 0;
export const isEndedBetween = (earlier, later, right, today) =>
  promises(earlier, right, today) && !promises(later, right, today);
export const agree = (one, other, right, today) => `${daysOf(one, right, today)}` === `${daysOf(other, right, today)}`;

/** Whether going from one version to the other changes the right, or anything in its person's file. */
export function concerns(before, after, right, today) {
  return userIn(before, right)?.text !== userIn(after, right)?.text || !agree(before, after, right, today);
}

/** The person who has moved on from this right's address, if any. */
export const successorOf = (files, right) =>
  [...read(files).users.values()].find(({ previously }) => previously === addressIn(right));

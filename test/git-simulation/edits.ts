// The company's files, and the changes that people make to them.
import { parse, stringify } from "yaml";
import { ignores, read } from "./model/files.ts";

export const CONFIG = "totango.yaml";
export const NAMES = ["ana", "bo", "cy", "di", "ed"];
export const OWNER = "owner";

export const dateOf = (day) => new Date(Date.UTC(2027, 2, day)).toISOString().slice(0, 10);
export const addressOf = (name) => `${name}@example.com`;

const KEYS = [
  "userName",
  "previously",
  "title",
  "role",
  "isAdmin",
  "adminUntil",
  "isActive",
  "startsOn",
  "endsOn",
  "away",
  "typo",
];
const STRAY_FILE = "users/notes.yaml";

/** Each key has lines of its own, so that git merges changes to different keys. */
function userText(user) {
  const written = (key) => (key === "away" ? JSON.stringify(user.away) : user[key]);
  const lines = KEYS.map((key) => `# ${key}\n${user[key] === undefined ? "" : `${key}: ${written(key)}\n`}`);
  return `license: [spark]\n${lines.join("")}`;
}

const pathsOf = (files, name) => [...files.keys()].filter((path) => path.startsWith(`users/${name}.`));

export function userIn(files, name) {
  const [path] = pathsOf(files, name);
  return path && parse(files.get(path));
}

/** Sets keys of someone's file, or makes it. A key that is undefined is removed. */
export function withUser(files, name, keys) {
  const [path = `users/${name}.yaml`] = pathsOf(files, name);
  return new Map(files).set(path, userText({ userName: addressOf(name), ...userIn(files, name), ...keys }));
}

export function without(files, ...paths) {
  return new Map([...files].filter(([path]) => !paths.includes(path)));
}

export function withConfig(files, change) {
  const config = parse(files.get(CONFIG));
  change(config);
  return new Map(files).set(CONFIG, stringify(config));
}

/** A comment, which is how a held change is proposed again. */
export function withComment(files, name, words = "Seen") {
  const [path] = pathsOf(files, name);
  return path ? new Map(files).set(path, `# ${words}\n${files.get(path)}`) : files;
}

/** Whether these files have no mistake but a `typo`, and ignore nobody who has changed address. */
export function makesSense(files) {
  const { roles = {} } = read(files).config;
  return [...NAMES, OWNER].every((name) => {
    const { userName, role, isAdmin, adminUntil, startsOn = "", endsOn } = userIn(files, name) ?? {};
    const isInOrder = [endsOn, adminUntil].every((date) => !date || date >= startsOn);
    const isAdminTwice = adminUntil && (isAdmin !== undefined || roles[role]?.isAdmin);
    const isIgnoredMover = userName && userName !== addressOf(name) && ignores(files, addressOf(name));
    return pathsOf(files, name).length < 2 && isInOrder && !isAdminTwice && !isIgnoredMover;
  });
}

export function withoutTypos(files) {
  const broken = NAMES.filter((name) => userIn(files, name)?.typo);
  return broken.reduce((result, name) => withUser(result, name, { typo: undefined }), without(files, STRAY_FILE));
}

const NO_DATES = { isActive: undefined, startsOn: undefined, endsOn: undefined, away: undefined };
const ifHired = (edit) => (files, name, world) => (userIn(files, name) ? edit(files, name, world) : files);
const setting = (keysFor) => ifHired((files, name, world) => withUser(files, name, keysFor(world)));
const soon = ({ day, random }, earliest) => dateOf(day + earliest + random.below(3));

/** From ana to ana.1, and on to ana.2. */
function changeAddress(files, name, { random }) {
  const user = userIn(files, name);
  if (user.previously && random.odds(0.6)) return withUser(files, name, { previously: undefined });
  const next = `${name}.${Number(/\d/.exec(user.userName)?.[0] ?? 0) + 1}`;
  const keys = { userName: addressOf(next), previously: user.userName };
  if (random.odds(0.3)) return withUser(files, name, keys);
  return without(files, ...pathsOf(files, name)).set(`users/${next}.yaml`, userText({ ...user, ...keys }));
}

function goOnLeave({ day, random }) {
  const first = day + random.below(3);
  return { away: { from: dateOf(first), until: dateOf(first + random.below(3)) } };
}

function ignore(files, name, { random }) {
  const entry = random.pick([addressOf(name), `${name[0]}*@example.com`]);
  return withConfig(files, (config) => Object.assign(config, { ignore: [...new Set([...config.ignore, entry])] }));
}

/** Each takes the files, a name and the world, and returns the files after the change. */
export const EDITS = {
  hire: (files, name) => withUser(files, name, NO_DATES),
  hireAdmin: (files, name) => withUser(files, name, { ...NO_DATES, isAdmin: true, adminUntil: undefined }),
  hireLead: (files, name) => withUser(files, name, { ...NO_DATES, role: "lead" }),
  hireLater(files, name, world) {
    const user = userIn(files, name);
    return !user || user.isActive === false ? withUser(files, name, { ...NO_DATES, startsOn: soon(world, 1) }) : files;
  },
  promote: setting(() => ({ isAdmin: true, adminUntil: undefined })),
  lendAdmin: setting((world) => ({ isAdmin: undefined, adminUntil: soon(world, 0) })),
  demote: setting(({ random }) => ({ isAdmin: random.maybe(0.5, false), adminUntil: undefined })),
  retitle: setting(({ random }) => ({ title: `Level ${random.below(100)}` })),
  setLastDay: setting((world) => ({ endsOn: soon(world, -1) })),
  deactivate: setting(() => ({ isActive: false })),
  deleteFile: (files, name) => without(files, ...pathsOf(files, name)),
  changeAddress: ifHired(changeAddress),
  comment: (files, name) => withComment(files, name),
  goOnLeave: setting(goOnLeave),
  dropDates: setting(() => ({ endsOn: undefined, away: undefined })),
  ignore,
  handOver: (files, name, world) => EDITS.deleteFile(ignore(files, name, world), name),
  stopIgnoring: (files) => withConfig(files, (config) => Object.assign(config, { ignore: [] })),
  makeTypo: setting(() => ({ typo: true })),
  addStrayFile: (files) => new Map(files).set(STRAY_FILE, "typo: true\n"),
  fixTypos: withoutTypos,
  toggleRole: (files) =>
    withConfig(files, ({ roles }) => {
      roles.lead.isAdmin = !roles.lead.isAdmin;
    }),
};

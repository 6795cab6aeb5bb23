// The company's files, and the changes that people make to them.
import { parse, stringify } from "yaml";

export const CONFIG = "totango.yaml";
export const NAMES = ["ana", "bo", "cy", "di", "ed"];
export const OWNER = "owner";

export const dateOf = (day) => new Date(Date.UTC(2027, 2, day)).toISOString().slice(0, 10);
export const addressOf = (name) => `${name}@example.com`;

const KEYS = ["userName", "previously", "title", "role", "isAdmin", "adminUntil", "isActive", "startsOn", "endsOn"];

/** Each key has lines of its own, so that git merges changes to different keys. */
function userText(user) {
  const lines = KEYS.map((key) => `# ${key}\n${user[key] === undefined ? "" : `${key}: ${user[key]}\n`}`);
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
export function withComment(files, name) {
  const [path] = pathsOf(files, name);
  return path ? new Map(files).set(path, `# Seen\n${files.get(path)}`) : files;
}

/** Whether people would leave these files on the default branch. What a mistake there does is the other simulation's. */
export function makesSense(files) {
  const { roles } = parse(files.get(CONFIG) ?? "roles: {}");
  return [...NAMES, OWNER].every((name) => {
    const { role, isAdmin, adminUntil, startsOn = "", endsOn } = userIn(files, name) ?? {};
    const isInOrder = [endsOn, adminUntil].every((date) => !date || date >= startsOn);
    const isAdminTwice = adminUntil && (isAdmin !== undefined || roles[role]?.isAdmin);
    return pathsOf(files, name).length < 2 && isInOrder && !isAdminTwice;
  });
}

const NO_DATES = { isActive: undefined, startsOn: undefined, endsOn: undefined };
const ifHired = (edit) => (files, name, world) => (userIn(files, name) ? edit(files, name, world) : files);
const setting = (keysFor) => ifHired((files, name, world) => withUser(files, name, keysFor(world)));
const soon = ({ day, random }, earliest) => dateOf(day + earliest + random.below(3));

function changeAddress(files, name, { random }) {
  const user = userIn(files, name);
  if (user.userName !== addressOf(name)) return withUser(files, name, { previously: undefined });
  const keys = { userName: addressOf(`${name}.new`), previously: user.userName };
  if (random.odds(0.3)) return withUser(files, name, keys);
  return without(files, ...pathsOf(files, name)).set(`users/${name}.new.yaml`, userText({ ...user, ...keys }));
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
  comment: withComment,
  toggleRole: (files) =>
    withConfig(files, ({ roles }) => {
      roles.lead.isAdmin = !roles.lead.isAdmin;
    }),
};

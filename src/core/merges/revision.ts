// The config and the user files at one commit, and the step back from there to an earlier one.
// A change counts for its effect: a change to a role is a change to everyone who holds it.
import { posix } from "node:path";
import { decode } from "../../lib/decode.ts";
import type { ChangedFile, LogEntry } from "../../lib/git/log.ts";
import { type Repository, readBlobs } from "../../lib/git/repository.ts";
import { collectProblems } from "../../lib/problem.ts";
import { type Declarations, declarationsOf, type Effect, type Merge, restrictTo } from "../grants/declarations.ts";
import type { Config } from "../model/config.ts";
import { isIgnored } from "../model/ignore.ts";
import { configPaths, sourcesAt, sourceTest } from "../workspace/revisions.ts";
import type { ConfigInForce } from "./configs.ts";
import { isExample, readUserFile, type UserFile } from "./readings.ts";

export interface Revision extends ConfigInForce {
  /** By their path in the repository. */
  files: ReadonlyMap<string, UserFile>;
  declarations: Declarations;
}

export interface RevisionReader {
  repository: Repository;
  today: string;
  /** The text of files, by their id. Undefined for one that is not text. */
  texts: Map<string | undefined, string | undefined>;
}

/** While the config is broken, it may hide why a file is missing. */
export function revisionOf({ config, isBroken }: ConfigInForce, files: ReadonlyMap<string, UserFile>): Revision {
  const people = [...files.values()].filter((file) => !isExample(file, config));
  return { config, isBroken, files, declarations: declarationsOf(config, people, isBroken) };
}

export async function loadTexts({ repository, texts }: RevisionReader, wanted: (string | undefined)[]): Promise<void> {
  const ids = [...new Set(wanted)].flatMap((id) => (id && !texts.has(id) ? id : []));
  for (const [index, bytes] of (await readBlobs(repository, ids)).entries())
    texts.set(
      ids[index],
      collectProblems([], () => decode(bytes, "")),
    );
}

export function userFileTest(repository: Repository, config: Config): (file: { path: string }) => boolean {
  const isSource = sourceTest(repository, config);
  const configs = configPaths(repository, config.file);
  return ({ path }) => isSource(path) && !configs.includes(path);
}

async function everyFileAt(reader: RevisionReader, commit: string, config: Config) {
  const sources = [...(await sourcesAt(reader.repository, commit, config))].map(([path, id]) => ({ path, id }));
  return sources.filter(userFileTest(reader.repository, config));
}

async function readFiles(reader: RevisionReader, sources: { path: string; id?: string }[], config: Config) {
  await loadTexts(
    reader,
    sources.map(({ id }) => id),
  );
  const context = { config, today: reader.today };
  const present = sources.filter(({ id }) => id);
  return present.map(({ path, id }) => [path, readUserFile(reader.texts.get(id), path, context)] as const);
}

/** With `only`, it has just the user files among those. */
export async function revisionAt(reader: RevisionReader, commit: string, inForce: ConfigInForce, only?: ChangedFile[]) {
  const { config } = inForce;
  const some = only?.filter(userFileTest(reader.repository, config)).map(({ path, after }) => ({ path, id: after }));
  return revisionOf(
    inForce,
    new Map(await readFiles(reader, some ?? (await everyFileAt(reader, commit, config)), config)),
  );
}

const sameRole = (a: Config, b: Config, role = "") =>
  JSON.stringify(a.roles.get(role)) === JSON.stringify(b.roles.get(role));

/** Whether people whose files are untouched may differ between two configs. */
export function affectsUsers(a: Config, b: Config): boolean {
  const roles = [...a.roles.keys(), ...b.roles.keys()];
  return a.users !== b.users || a.ignore.join() !== b.ignore.join() || roles.some((role) => !sameRole(a, b, role));
}

/** The files that mean something else under the other config. */
function affectedFiles({ config, files }: Revision, old: Config): [string, UserFile][] {
  if (config === old || !affectsUsers(old, config)) return [];
  const isAffected = ({ user }: UserFile) =>
    !user ||
    user.hasUnknownRole ||
    !sameRole(old, config, user.role) ||
    isIgnored(old, user.userName) !== isIgnored(config, user.userName);
  return [...files].filter(([, file]) => isAffected(file));
}

const ownersOf = (file: UserFile | undefined) => (file?.user ? [file.user.userName] : (file?.owners ?? []));

/** These people, with those who name one of them as an old address, and the addresses that they name. */
function withOldAndNewAddresses(userNames: Set<string>, sides: Effect<Declarations>): Set<string> {
  const moved = [...sides.before.users.values(), ...sides.after.users.values()].filter(({ previously }) => previously);
  const linked = new Set(userNames);
  for (const { userName, previously = "" } of moved) if (userNames.has(userName)) linked.add(previously);
  for (const { userName, previously = "" } of moved) if (linked.has(previously)) linked.add(userName);
  return linked;
}

/** To save a file outside the users folder is an easy mistake. It is no offboarding, and to move it back is no rehire. */
function movesFile(direction: "out" | "in", changed: ChangedFile[], isUserFile: (file: ChangedFile) => boolean) {
  const isSource = (file: ChangedFile) => isUserFile(file) === (direction === "out");
  const deleted = changed.filter((file) => isSource(file) && !file.after);
  const marks = new Set(deleted.flatMap(({ path, before }) => [posix.basename(path), before]));
  const added = changed.filter((file) => !isSource(file) && !file.before);
  return added.some(({ path, after }) => marks.has(posix.basename(path)) || marks.has(after));
}

type Changes = Pick<Merge, "before" | "after" | "touched" | "added">;

/** The effect of the change that first names a tenant: everyone is new to it. */
function firstEffect({ config, declarations }: Revision): Changes {
  const before = declarationsOf({ ...config, ignore: [], safety: { ...config.safety, requireApproval: false } }, []);
  return { before, after: declarations, touched: new Set(declarations.users.keys()) };
}

/** The revision of `parent`, from which `changed` led to `now`, and what that did to whom. With no `old`, there is none. */
export async function stepBack(
  reader: RevisionReader,
  now: Revision,
  { parent, files: changed }: Pick<LogEntry, "parent" | "files">,
  old: ConfigInForce | undefined,
): Promise<{ earlier?: Revision; effect: Changes }> {
  if (!parent || !old) return { effect: firstEffect(now) };
  const isUserFile = userFileTest(reader.repository, now.config);
  const hasOtherFolder = old.config.users !== now.config.users;
  const own = hasOtherFolder ? [] : changed.filter(isUserFile);
  const affected = hasOtherFolder ? [] : affectedFiles(now, old.config);
  const sources = hasOtherFolder
    ? await everyFileAt(reader, parent, old.config)
    : own.map(({ path, before }) => ({ path, id: before }));

  const files = new Map(hasOtherFolder ? [] : now.files);
  const context = { config: old.config, today: reader.today };
  for (const [path, { text }] of affected) files.set(path, readUserFile(text, path, context));
  for (const { path } of own) files.delete(path);
  for (const [path, file] of await readFiles(reader, sources, old.config)) files.set(path, file);
  const earlier = revisionOf(old, files);

  const ownersAt = (paths: string[]) =>
    paths.flatMap((path) => [...ownersOf(files.get(path)), ...ownersOf(now.files.get(path))]);
  const touched = new Set(ownersAt(own.map(({ path }) => path)));
  const others = ownersAt(hasOtherFolder ? [...files.keys(), ...now.files.keys()] : affected.map(([path]) => path));
  const sides = { before: earlier.declarations, after: now.declarations };
  const concerned = withOldAndNewAddresses(new Set([...touched, ...others]), sides);
  const after = restrictTo(sides.after, concerned);
  // A file that this change breaks is still its owner's, even if it no longer names them.
  const broken = own.filter(({ path, after: id }) => id && !now.files.get(path)?.user);
  const owners = broken
    .flatMap(({ path }) => ownersOf(files.get(path)))
    .filter((userName) => !after.users.has(userName));
  const unreadable = new Set([...after.unreadable, ...owners]);
  const hasUnreadable = after.hasUnreadable || movesFile("out", changed, isUserFile);
  const mayBeRepair =
    movesFile("in", changed, isUserFile) || own.some(({ path, after }) => !after && !files.get(path)?.user);
  const added = mayBeRepair ? [] : own.flatMap(({ path, before }) => (before ? [] : ownersOf(now.files.get(path))));
  return {
    earlier,
    effect: {
      before: restrictTo(sides.before, concerned),
      after: { ...after, unreadable, hasUnreadable },
      touched,
      added,
    },
  };
}

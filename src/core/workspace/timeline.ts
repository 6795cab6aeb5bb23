// What each commit of a branch did to the config and to people. A commit counts for its effect: a change to a role
// is a change to everyone who holds it.
import { type ChangedFile, type LogEntry, openLog } from "../../lib/git/log.ts";
import { type Repository, readBlobs } from "../../lib/git/repository.ts";
import { readYaml } from "../input/check.ts";
import { decode } from "../input/decode.ts";
import type { Config } from "../model/config.ts";
import type { DesiredUser } from "../model/user.ts";
import type { UserFilesContext } from "../users/context.ts";
import { readUser } from "../users/user.ts";
import { configAt, configPaths, sourcesAt, sourceTest } from "./revisions.ts";

export interface Declared extends DesiredUser {
  /** The file has an error, so its dates or flags may not be what they seem. */
  isFlawed: boolean;
}

/** The config on one side of a commit, and the people whom that commit concerns. */
export interface Side {
  config: Config;
  users: ReadonlyMap<string, Declared>;
}

/** A commit that touches the config or a user file. */
export interface Step extends Omit<LogEntry, "files"> {
  before: Side;
  after: Side;
  /** The people whose own file it touches. */
  touched: ReadonlySet<string>;
  changesConfig: boolean;
  /** An earlier run applied all of it, except for dates that were still to come. */
  wasApplied: boolean;
}

export interface Timeline {
  /** Newest first, back to the first commit. Each is read once, when first reached. */
  steps(): AsyncGenerator<Step>;
  /** Those since the last commit that was applied in full; all of them if there is none. */
  unapplied(): Promise<Step[]>;
  /** What another branch had changed by `commit`, since it left the line of `from`. */
  proposal(commit: string, from: string): Promise<Step | undefined>;
}

/** A call to git costs more than reading this many files, so smaller commits are read a page at a time. */
const FEW_FILES = 20;
/** Errors in these come and go with the config, and leave no doubt about who has access. */
const DEPENDS_ON_CONFIG: unknown[] = ["role", "teams", "license", "userName"];

function declaredIn(bytes: Buffer, file: string, context: UserFilesContext): Declared | undefined {
  try {
    const { user, flaws } = readUser(readYaml(decode(bytes, file), file), file, context);
    const isFlawed = flaws.some(({ path, severity }) => severity !== "warning" && !DEPENDS_ON_CONFIG.includes(path[0]));
    return user && { ...user, isFlawed };
  } catch {
    return undefined;
  }
}

const sameRole = (a: Config, b: Config, role: string) =>
  JSON.stringify(a.roles.get(role)) === JSON.stringify(b.roles.get(role));

/** Whether people whose files are untouched may differ between two configs. */
function reachesPeople(a: Config, b: Config): boolean {
  const roles = [...a.roles.keys(), ...b.roles.keys()];
  return a.users !== b.users || a.ignore.join() !== b.ignore.join() || roles.some((role) => !sameRole(a, b, role));
}

/** The content of files, by its id. */
type Blobs = Map<string | undefined, Buffer>;

async function load(repository: Repository, files: ChangedFile[], blobs: Blobs): Promise<void> {
  const wanted = new Set(files.flatMap(({ before, after }) => [before ?? [], after ?? []].flat()));
  const ids = [...wanted].filter((id) => !blobs.has(id));
  for (const [index, bytes] of (await readBlobs(repository, ids)).entries()) blobs.set(ids[index], bytes);
}

async function everyFile(repository: Repository, commit: LogEntry, before: Config, after: Config) {
  const old = commit.parent ? await sourcesAt(repository, commit.parent, before) : undefined;
  const now = await sourcesAt(repository, commit.id, after);
  const paths = new Set([...(old?.keys() ?? []), ...now.keys()]);
  return [...paths].map((path): ChangedFile => ({ path, before: old?.get(path), after: now.get(path) }));
}

/** `context` has the config of that commit. Undefined if it touches neither that nor a user file. */
async function readStep(
  repository: Repository,
  commit: LogEntry,
  context: UserFilesContext,
  blobs: Blobs = new Map(),
): Promise<Step | undefined> {
  const { files: changed, ...facts } = commit;
  const { config: after, today } = context;
  const isConfig = ({ path }: ChangedFile) => configPaths(repository, after.file).includes(path);
  const isSource = sourceTest(repository, after);
  const changesConfig = changed.some(isConfig);
  if (!changesConfig && !changed.some(({ path }) => isSource(path))) return undefined;

  // A config that cannot be read is taken to be the one that mended it.
  const before = changesConfig ? await configAt(repository, commit.parent, after.file).catch(() => after) : after;
  const sources = reachesPeople(before, after)
    ? await everyFile(repository, commit, before, after)
    : changed.filter(({ path }) => isSource(path));
  const files = sources.filter((file) => !isConfig(file));
  await load(repository, files, blobs);

  const touched = new Set<string>();
  const isReached = ({ userName, role = "" }: Declared) =>
    !sameRole(before, after, role) || before.ignore.includes(userName) !== after.ignore.includes(userName);
  function side(name: "before" | "after", config: Config): Side {
    const users = new Map<string, Declared>();
    for (const file of files) {
      const bytes = blobs.get(file[name]);
      const user = bytes && declaredIn(bytes, file.path, { config, today });
      if (user && file.before !== file.after) touched.add(user.userName);
      if (user && (file.before !== file.after || isReached(user))) users.set(user.userName, user);
    }
    return { config, users };
  }
  const sides = { before: side("before", before), after: side("after", after) };
  return { ...facts, ...sides, touched, changesConfig, wasApplied: false };
}

/** `context` has the config of `head`. `applied` is the last commit that was applied in full. */
export function openTimeline(
  repository: Repository,
  head: string,
  context: UserFilesContext,
  applied?: string,
): Timeline {
  const log = openLog(repository, head);
  const read = new Map<string, Promise<Step | undefined>>();
  const blobs: Blobs = new Map();

  async function* walk(end?: string): AsyncGenerator<Step> {
    if (head === end) return;
    let { config } = context;
    let wasApplied = false;
    for await (const page of log.pages()) {
      const isSource = sourceTest(repository, config);
      const small = page.flatMap(({ files }) => (files.length <= FEW_FILES ? files : []));
      await load(
        repository,
        small.filter(({ path }) => isSource(path)),
        blobs,
      );
      for (const commit of page) {
        wasApplied ||= commit.id === applied;
        if (!read.has(commit.id)) {
          const reading = readStep(repository, commit, { config, today: context.today }, blobs);
          read.set(commit.id, wasApplied ? reading.then((step) => step && { ...step, wasApplied: true }) : reading);
        }
        const step = await read.get(commit.id);
        if (step) yield step;
        if (commit.parent === end) return;
        config = step?.before.config ?? config;
      }
    }
  }

  return {
    steps: () => walk(),
    async unapplied() {
      const steps: Step[] = [];
      for await (const step of walk(applied)) steps.push(step);
      return steps;
    },
    async proposal(id, from) {
      const commit = await log.branchedOff(id, from);
      const config = await configAt(repository, id, context.config.file).catch(() => undefined);
      return config && readStep(repository, commit, { config, today: context.today });
    },
  };
}

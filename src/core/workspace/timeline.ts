// What each commit of a branch did to the config and to people. A commit counts for its effect: a change to a role
// is a change to everyone who holds it.

import { collect } from "../../lib/collections.ts";
import { decode } from "../../lib/decode.ts";
import { type ChangedFile, type LogEntry, openLog } from "../../lib/git/log.ts";
import { defaultBranch, fetchCommit, type Repository, readBlobs } from "../../lib/git/repository.ts";
import { readYaml } from "../input/check.ts";
import type { Config } from "../model/config.ts";
import type { DesiredUser } from "../model/user.ts";
import type { UserFilesContext } from "../users/user.ts";
import { readUser } from "../users/user.ts";
import { configAt, configPaths, sourcesAt, sourceTest } from "./revisions.ts";
import type { Workspace } from "./workspace.ts";

interface CommittedUser extends DesiredUser {
  /** The file has an error, so its dates or flags may not be what they seem. */
  hasErrors: boolean;
}

/** The config on one side of a commit, and the people whom that commit concerns. */
export interface Tree {
  config: Config;
  users: ReadonlyMap<string, CommittedUser>;
}

/** What a commit, a merge or a pull request does, as the files before and after it. */
export type Effect<Side> = Record<"before" | "after", Side>;

/** A commit that touches the config or a user file, or a merge whose changes were all there already. */
export interface Commit extends LogEntry {
  before: Tree;
  after: Tree;
  /** The people whose own file it touches. */
  touched: ReadonlySet<string>;
  changesConfig: boolean;
  /** An earlier run applied all of it, except for dates that were still to come. */
  wasApplied: boolean;
}

export interface Timeline {
  /** Newest first, back to the first commit. Each is read once, when first reached. */
  commits(): AsyncGenerator<Commit>;
  /** Those since the last commit that was applied in full; all of them if there is none. */
  unapplied(): Promise<Commit[]>;
  /** What another branch had changed by `commit`, since it left the line of `from`. */
  proposal(commit: string, from: string): Promise<Commit | undefined>;
  /** The commits that led to a former tip of the branch, and that a force push has dropped from it; newest first. */
  dropped(formerTip: string): Promise<Commit[]>;
  /** Fetches the whole history of the branch and of another commit, so that any two of their commits can be compared. */
  fetch(commit: string): Promise<void>;
}

/** A call to git costs more than reading this many files, so smaller commits are read a page at a time. */
const FEW_FILES = 20;
/** Errors in these come and go with the config, and do not affect who has access. */
const DEPENDS_ON_CONFIG: unknown[] = ["role", "teams", "license", "userName"];

function parseUser(bytes: Buffer, file: string, context: UserFilesContext): CommittedUser | undefined {
  try {
    const { user, problems } = readUser(readYaml(decode(bytes, file), file), file, context);
    const hasErrors = problems.some(
      ({ path, severity }) => severity !== "warning" && !DEPENDS_ON_CONFIG.includes(path[0]),
    );
    return user && { ...user, hasErrors };
  } catch {
    return undefined;
  }
}

const sameRole = (a: Config, b: Config, role: string) =>
  JSON.stringify(a.roles.get(role)) === JSON.stringify(b.roles.get(role));

/** Whether people whose files are untouched may differ between two configs. */
function affectsUsers(a: Config, b: Config): boolean {
  const roles = [...a.roles.keys(), ...b.roles.keys()];
  return a.users !== b.users || a.ignore.join() !== b.ignore.join() || roles.some((role) => !sameRole(a, b, role));
}

/** The content of files, by its id. */
type Blobs = Map<string | undefined, Buffer>;

async function loadBlobs(repository: Repository, files: ChangedFile[], blobs: Blobs): Promise<void> {
  const wanted = new Set(files.flatMap(({ before, after }) => [before ?? [], after ?? []].flat()));
  const ids = [...wanted].filter((id) => !blobs.has(id));
  for (const [index, bytes] of (await readBlobs(repository, ids)).entries()) blobs.set(ids[index], bytes);
}

const isChanged = ({ before, after }: ChangedFile) => before !== after;

function smallChanges(page: LogEntry[], isSource: (path: string) => boolean): ChangedFile[] {
  return page.flatMap(({ files }) => (files.length <= FEW_FILES ? files : [])).filter(({ path }) => isSource(path));
}

async function everyFile(repository: Repository, commit: LogEntry, before: Config, after: Config) {
  const old = commit.parent ? await sourcesAt(repository, commit.parent, before) : undefined;
  const now = await sourcesAt(repository, commit.id, after);
  const paths = new Set([...(old?.keys() ?? []), ...now.keys()]);
  return [...paths].map((path): ChangedFile => ({ path, before: old?.get(path), after: now.get(path) }));
}

/** The people in some files: all whose file changed, and those whom the change of config affects. */
function readTrees(files: ChangedFile[], old: Config, { config, today }: UserFilesContext, blobs: Blobs) {
  const before = { config: old, users: new Map<string, CommittedUser>() };
  const after = { config, users: new Map<string, CommittedUser>() };
  const isAffected = ({ userName, role = "" }: CommittedUser) =>
    !sameRole(old, config, role) || old.ignore.includes(userName) !== config.ignore.includes(userName);
  function userIn(path: string, blob: string | undefined, { config }: Tree) {
    const bytes = blobs.get(blob);
    return bytes && parseUser(bytes, path, { config, today });
  }
  for (const file of files) {
    const was = userIn(file.path, file.before, before);
    const is = userIn(file.path, file.after, after);
    // Nobody has a role that their config lacks, so only one side may show that they are affected.
    if (!isChanged(file) && ![was, is].some((user) => user && isAffected(user))) continue;
    if (was) before.users.set(was.userName, was);
    if (is) after.users.set(is.userName, is);
  }
  return { before, after };
}

/** `context` has the config of that commit. Undefined if it has nothing to do with people. */
async function readCommit(repository: Repository, entry: LogEntry, context: UserFilesContext, blobs: Blobs) {
  const { config } = context;
  const isConfig = ({ path }: ChangedFile) => configPaths(repository, config.file).includes(path);
  const isSource = sourceTest(repository, config);
  const changesConfig = entry.files.some(isConfig);
  const changed = entry.files.filter(({ path }) => isSource(path));
  const isEmptyMerge = entry.looksMerged && entry.files.length === 0;
  if (!changesConfig && changed.length === 0 && !isEmptyMerge) return undefined;

  // A config that cannot be read is taken to be the one that fixed it.
  const old = changesConfig ? await configAt(repository, entry.parent, config.file).catch(() => config) : config;
  const sources = affectsUsers(old, config) ? await everyFile(repository, entry, old, config) : changed;
  const files = sources.filter((file) => !isConfig(file));
  await loadBlobs(repository, files, blobs);

  const { before, after } = readTrees(files, old, context, blobs);
  const changedPaths = new Set(files.filter(isChanged).map(({ path }) => path));
  const owners = [...before.users.values(), ...after.users.values()].filter(({ file }) => changedPaths.has(file));
  const touched = new Set(owners.map(({ userName }) => userName));
  return { ...entry, before, after, touched, changesConfig, wasApplied: false };
}

/** `context` has the config of `head`. `applied` is the last commit that was applied in full. */
export function openTimeline(
  repository: Repository,
  head: string,
  context: UserFilesContext,
  applied?: string,
): Timeline {
  const { today } = context;
  const log = openLog(repository, head);
  const cache = new Map<string, Promise<Commit | undefined>>();
  const blobs: Blobs = new Map();

  async function* walk(end?: string): AsyncGenerator<Commit> {
    if (head === end) return;
    let { config } = context;
    let wasApplied = false;
    for await (const page of log.pages()) {
      await loadBlobs(repository, smallChanges(page, sourceTest(repository, config)), blobs);
      for (const entry of page) {
        wasApplied ||= entry.id === applied;
        if (!cache.has(entry.id)) cache.set(entry.id, readCommit(repository, entry, { config, today }, blobs));
        const commit = await cache.get(entry.id);
        if (commit) yield Object.assign(commit, { wasApplied });
        if (entry.parent === end) return;
        config = commit?.before.config ?? config;
      }
    }
  }

  async function readProposal(id: string, from: string): Promise<Commit | undefined> {
    const entry = await log.squashedBranch(id, from);
    const config = await configAt(repository, id, context.config.file).catch(() => undefined);
    return config && entry.parent ? readCommit(repository, entry, { config, today }, blobs) : undefined;
  }

  /** Asked for once for each right that a pull request gives. */
  function proposal(id: string, from: string): Promise<Commit | undefined> {
    const range = `${from}...${id}`;
    const read = cache.get(range) ?? readProposal(id, from);
    cache.set(range, read);
    return read;
  }

  async function dropped(formerTip: string): Promise<Commit[]> {
    const { parent } = await log.squashedBranch(formerTip, head);
    const config = await configAt(repository, formerTip, context.config.file);
    // All of it is here by now, and another fetch would cut the history short again.
    return openTimeline({ ...repository, isShallow: false }, formerTip, { config, today }, parent).unapplied();
  }

  return {
    commits: () => walk(),
    unapplied: () => collect(walk(applied)),
    proposal,
    dropped,
    fetch: log.fetchWithHistory,
  };
}

/** The timeline of origin's default branch. Undefined unless the state is on a branch there. */
export async function timelineOnOrigin(workspace: Workspace): Promise<Timeline | undefined> {
  const { repository } = await workspace.storage();
  const { state } = await workspace.snapshot();
  const tip = repository && (await defaultBranch(repository))?.tip;
  if (!tip) return undefined;
  await fetchCommit(repository, tip);
  const config = await configAt(repository, tip, workspace.config.file).catch(() => workspace.config);
  return openTimeline(repository, tip, { ...workspace, config }, state.commit);
}

// Which commits are behind a change. One counts for what it changed in effect, not for the files that it touched.
import { activates, type Change, type FieldChange, removesAdmin } from "../../core/model/change.ts";
import { type DesiredUser, type DesiredUsers, type FieldName, hasEnded, sameValue } from "../../core/model/user.ts";
import type { Commit, Effect, Tree } from "../../core/workspace/timeline.ts";
import { collect } from "../../lib/collections.ts";
import type { MergeRange } from "./range.ts";
import { concerns, mergesOf, type UserMerge } from "./user-history.ts";

/** Each costs about four of the 1,000 requests that a job's token has in an hour. Only a lost state comes near this. */
export const MAX_NEW_COMMITS = 100;

/** One change, while history is searched for its causes. */
interface Search {
  change: Change;
  /** Whose file decides it. For the old account of a move, that is the new address's. */
  subject: string;
  /** A date brought it about, so its cause may have been applied long ago. */
  isDated: boolean;
  unexplained: FieldChange[];
  /** Newest first. */
  causes: Commit[];
  /** The latest commit that decided access or admin rights. */
  decider?: Commit;
  /** The rebase merge that a commit was part of. What one of its commits did, another may have undone. */
  mergeOf?: Map<Commit, UserMerge>;
}

const isRight = ({ field }: FieldChange) => field === "isActive" || field === "isAdmin";

function startSearch(change: Change, desired: DesiredUsers, successors: Map<string | undefined, DesiredUser>): Search {
  const user = desired.get(change.userName) ?? successors.get(change.userName);
  const starts = user?.startsOn !== undefined && (activates(change) || change.movedTo !== undefined);
  const returns = user?.away !== undefined && activates(change);
  const adminEnds = user?.adminUntil !== undefined && removesAdmin(change);
  return {
    change,
    subject: user?.userName ?? change.userName,
    isDated: starts || returns || adminEnds || change.cause === "ended" || change.cause === "away",
    unexplained: change.fields.filter(({ byDefault }) => !byDefault),
    causes: [],
  };
}

function managed({ config, users }: Tree, userName: string): DesiredUser | undefined {
  return config.ignore.includes(userName) ? undefined : users.get(userName);
}

function decidesAccess({ change, subject }: Search, commit: Effect<Tree>, today: string): boolean {
  const before = managed(commit.before, subject);
  const differs = (key: keyof DesiredUser) => before?.[key] !== managed(commit.after, subject)?.[key];
  const isIgnored = ({ config }: Tree) => config.ignore.includes(subject);
  if (change.cause === "ended") return differs("endsOn");
  const changesLeave = JSON.stringify(before?.away) !== JSON.stringify(managed(commit.after, subject)?.away);
  if (change.cause === "away") return changesLeave;
  if (differs("isActive")) return true;
  if (change.movedTo && differs("previously")) return true;
  if (change.action === "deactivate" && !change.movedTo) return isIgnored(commit.before) !== isIgnored(commit.after);
  const isRehire = before !== undefined && hasEnded(before, today) && differs("endsOn");
  return isRehire || changesLeave || differs("startsOn");
}

function editsField(search: Search, field: FieldName, effect: Effect<Tree>, today: string): boolean {
  if (field === "isActive") return decidesAccess(search, effect, today);
  const before = managed(effect.before, search.subject);
  const after = managed(effect.after, search.subject);
  const movesDate = field === "isAdmin" && before?.adminUntil !== after?.adminUntil;
  return movesDate || !sameValue(before?.fields[field], after?.fields[field]);
}

/** Notes what a commit has to do with a change, and stops looking for the fields that it settles. */
function examine(search: Search, commit: Commit, today: string): void {
  const before = managed(commit.before, search.subject);
  const merge = search.mergeOf?.get(commit) ?? commit;
  const edited = search.unexplained.filter(
    ({ field }) => editsField(search, field, commit, today) && editsField(search, field, merge, today),
  );
  if (edited.length > 0 || editsRole(search, commit)) search.causes.push(commit);
  if (edited.some(isRight)) search.decider ??= commit;
  // Several commits may each have had a part in a value, back to the one that found it as it is recorded.
  const settled = edited.filter((each) => isRight(each) || sameValue(before?.fields[each.field], each.old));
  search.unexplained = search.unexplained.filter((each) => !settled.includes(each));
}

/** A role may have been changed before the person was given it. */
function editsRole({ change }: Search, { before, after, wasApplied }: Commit): boolean {
  if (wasApplied || !change.role || before.config === after.config) return false;
  const old = before.config.roles.get(change.role);
  const now = after.config.roles.get(change.role);
  return change.fields.some(({ field, role }) => role && !sameValue(old?.[field], now?.[field]));
}

/** `rebased` come newest first. A merge that GitHub cannot be asked about counts commit by commit. */
async function findRebaseMerges(subject: string, rebased: Commit[], range: MergeRange): Promise<Search["mergeOf"]> {
  const commits = rebased.filter((commit) => concerns(commit, subject));
  if (commits.length < 2) return undefined;
  const merges = await collect(mergesOf(subject, commits, range)).catch(() => []);
  return new Map(merges.flatMap((merge) => merge.commits.map((commit) => [commit, merge])));
}

/**
 * The commits behind each change, the one to credit first: an auditor asks who gave or took access or admin rights.
 * A change that only puts drift right has none.
 */
export async function findCauses(changes: Change[], range: MergeRange): Promise<Map<Change, Commit[]>> {
  const { timeline } = range;
  const { today } = range.workspace;
  const desired = range.workspace.uncheckedUserFiles().users;
  const successors = new Map([...desired.values()].map((user) => [user.previously, user]));
  const searches = changes.map((change) => startSearch(change, desired, successors));
  const unapplied = await timeline.unapplied();
  const rebased = unapplied.filter(({ rewrittenAt }) => rewrittenAt).slice(0, MAX_NEW_COMMITS);
  for (const search of searches) search.mergeOf = await findRebaseMerges(search.subject, rebased, range);
  for (const commit of unapplied) for (const search of searches) examine(search, commit, today);

  const dated = searches.filter(({ isDated }) => isDated);
  for (const search of dated) search.unexplained = search.unexplained.filter(isRight);
  const isOver = () => dated.every(({ unexplained }) => unexplained.length === 0);
  for await (const commit of isOver() ? [] : timeline.commits()) {
    if (commit.wasApplied) for (const search of dated) examine(search, commit, today);
    if (isOver()) break;
  }
  return new Map(searches.map(({ change, decider, causes }) => [change, [...new Set([decider ?? [], causes].flat())]]));
}

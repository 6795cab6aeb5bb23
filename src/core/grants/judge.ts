// From the grants in the state to today's: first each merge since the last apply, then the files as they are now.
import { type Authorizations, type Grant, type GrantEnding, hasLeft, RIGHTS, withGrants } from "../model/grant.ts";
import { covers } from "./days.ts";
import { type Declarations, declarationsOf, hasFile, ignores, type Merge } from "./declarations.ts";
import { followIgnore, followMoves, followRequireApproval, giveAll, grow } from "./grow.ts";
import type { LimitFacts } from "./limits.ts";
import { grantOn } from "./rights.ts";
import { endingsOf, type Shrunk, shrink } from "./shrink.ts";

/** Each takes a request to GitHub. Only a repository that is applied from a terminal alone comes near this. */
const MOST_UNCHECKED_MERGES = 100;

/** The grants, and what happened on the way to them. */
export interface Judged {
  authorizations: Authorizations;
  endings: GrantEnding[];
  /** The people whose removal passed the limits by `safety.approve`. */
  approved: string[];
}

export function asOfToday(authorizations: Authorizations, facts: LimitFacts): Judged {
  const updates = new Map<string, Grant>();
  for (const [userName, grant] of authorizations.grants) {
    const next = grant.isIgnored ? grant : grantOn(grant, facts.today);
    if (next !== grant) updates.set(userName, next);
  }
  const endings = endingsOf(authorizations.grants, updates, facts);
  return { authorizations: withGrants(authorizations, updates), endings, approved: [] };
}

function withShrunk(judged: Judged, { endings, approved }: Shrunk, authorizations: Authorizations): Judged {
  return { authorizations, endings: [...judged.endings, ...endings], approved: [...judged.approved, ...approved] };
}

/** No date is carried out while someone is in `ignore`, so a grant may end as they come out of it. */
function withManaged(judged: Judged, managed: Authorizations, facts: LimitFacts): Judged {
  const endings = endingsOf(judged.authorizations.grants, managed.grants, facts);
  return { ...judged, authorizations: managed, endings: [...judged.endings, ...endings] };
}

function hasMovedPeople({ grants }: Authorizations): boolean {
  for (const grant of grants.values()) if (grant.move && !hasLeft(grant)) return true;
  return false;
}

/** To delete someone's file and add them to `ignore` is how they stop being managed, so that is no removal. */
function deletedBy({ before, after }: Merge, { grants }: Authorizations): string[] {
  const known = [...before.users.keys(), ...before.unreadable].filter(
    (userName) => ignores(before, userName) || !ignores(after, userName),
  );
  const mayBeManagedAgain = before.config === after.config ? [] : [...grants.keys()];
  const managedAgain = mayBeManagedAgain.filter((userName) => ignores(before, userName) && !ignores(after, userName));
  return [...known, ...managedAgain].filter((userName) => !hasFile(after, userName));
}

/** A deletion waits in case a file that cannot be read is theirs. If they get a new file, it was not, and they had left. */
function withWaitingDeletions(judged: Judged, { added = [], after }: Merge, facts: LimitFacts): Judged {
  const { grants } = judged.authorizations;
  const missing = added.filter((userName) => grants.get(userName)?.delayedBy && grants.get(userName)?.wasFileDeleted);
  if (missing.length === 0) return judged;
  const shrunk = shrink(judged.authorizations, { files: declarationsOf(after.config, []), missing }, facts);
  return withShrunk(judged, shrunk, shrunk.authorizations);
}

export function judgeMerge(judged: Judged, merge: Merge, facts: LimitFacts): Judged {
  const { commit, parent, after: files } = merge;
  const mayMissLeaver = merge.looksMerged && hasMovedPeople(judged.authorizations);
  const unchecked = [...judged.authorizations.uncheckedMerges, ...(mayMissLeaver ? [{ commit, parent }] : [])];
  const bound = followRequireApproval(judged.authorizations, files, merge);
  const managed = followIgnore(bound, files, facts, merge);
  const caughtUp = withWaitingDeletions(withManaged(judged, managed, facts), merge, facts);
  const shrunk = shrink(caughtUp.authorizations, { files, missing: deletedBy(merge, managed), by: commit }, facts);
  const grown = grow(shrunk.authorizations, merge, facts);
  return withShrunk(caughtUp, shrunk, { ...grown, uncheckedMerges: unchecked.slice(-MOST_UNCHECKED_MERGES) });
}

export interface FilesOptions {
  /** The grants follow a default branch. Without one, the files as they are now are the one merge, and need no approval. */
  hasHistory?: boolean;
  /** The default branch was rewritten, and this is its tip: one change that nobody reviewed. */
  rewrittenTo?: string;
  /** No approval is needed this once. `by` names the person who decided that, as a merge would. */
  skipsApproval?: { by?: string };
}

export interface Verdict extends Judged, Pick<Shrunk, "proposed" | "blocks" | "waiting"> {
  /** Those whose grant grew although it needed an approval. */
  unapproved: string[];
}

function missingFrom(files: Declarations, { grants }: Authorizations, { records }: LimitFacts): string[] {
  const missing = new Set<string>();
  for (const known of [grants, records])
    for (const userName of known.keys()) if (!hasFile(files, userName)) missing.add(userName);
  // While their `ignore` is held, only a merge that deletes the file makes them a leaver.
  return [...missing].filter((userName) => !ignores(files, userName) || grants.get(userName)?.delayedBy);
}

/** Those who have more days in `after`, or are newly ignored there. */
function gainers(before: Authorizations, after: Authorizations, today: string): string[] {
  const gains = (old: Grant, grant: Grant) =>
    (grant.isIgnored && !old.isIgnored) ||
    RIGHTS.some((right) => !covers(old[right]?.days ?? [], grant[right]?.days ?? [], today));
  return [...after.grants].flatMap(([userName, grant]) => {
    const old = before.grants.get(userName);
    return old && gains(old, grant) ? userName : [];
  });
}

/** Catches up on what no merge settled: removals that had to wait, and everything where there is no git. */
export function judgeFiles(judged: Judged, files: Declarations, facts: LimitFacts, options: FilesOptions): Verdict {
  const { hasHistory, rewrittenTo, skipsApproval } = options;
  const withSetting = (authorizations: Authorizations) =>
    hasHistory ? followRequireApproval(authorizations, files) : authorizations;
  const bound = withSetting(judged.authorizations);
  const start = hasHistory && !skipsApproval ? bound : { ...bound, requireApproval: false, switchOff: undefined };
  const managed = followIgnore(start, files, facts, { commit: rewrittenTo });
  const shrunk = shrink(managed, { files, missing: missingFrom(files, managed, facts), by: rewrittenTo }, facts);

  const by = skipsApproval?.by ?? rewrittenTo;
  const finish = (shrunken: Authorizations) =>
    followMoves(
      withSetting(start.requireApproval ? shrunken : giveAll(shrunken, files, facts, by)),
      files,
      facts.today,
    );
  const authorizations = finish(shrunk.authorizations);
  const proposed = shrunk.blocks.length > 0 ? finish(shrunk.proposed) : authorizations;
  const unapproved = bound.requireApproval && skipsApproval?.by ? gainers(bound, authorizations, facts.today) : [];
  const { blocks } = shrunk;
  // Without a merge that deleted their file, they are most likely the owner of one that cannot be read.
  const waiting = shrunk.waiting.filter((userName) => authorizations.grants.get(userName)?.delayedBy);
  const caughtUp = withManaged(judged, managed, facts);
  return { ...withShrunk(caughtUp, shrunk, authorizations), proposed, blocks, waiting, unapproved };
}

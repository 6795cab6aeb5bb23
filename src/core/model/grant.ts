// Who is allowed what. schemas/state.schema.json describes each key.
// A key that ends in "By" names a merge: it is a key of `Authorizations.merges`, most often a commit.
import type { Change } from "./change.ts";
import type { Attribution } from "./history.ts";
import type { Leave } from "./user.ts";

/** Days in a row, the first and the last included. A missing day means no limit on that side. */
export interface Span {
  from?: string;
  until?: string;
  givenBy?: string;
  /** The merge that put off the first day, after it was given. */
  postponedBy?: string;
  endedBy?: string;
  /** The leave of absence that begins after the last day. */
  away?: Leave;
}

/** In order, and with a gap between each two. */
export type Days = readonly Span[];

/** Why a right was taken away. */
export interface Ending {
  cause: Exclude<Change["cause"], "moved" | undefined>;
  endsOn?: string;
  away?: Leave;
  by?: string;
}

export interface Right {
  /** Days that have passed are dropped. */
  days: Days;
  /** Today is not among the days, and not just because they start later. Every apply holds Totango to this. */
  ended?: Ending;
}

export const RIGHTS = ["access", "admin"] as const;
export type RightName = (typeof RIGHTS)[number];

/** A merge's commit, and the commit of the default branch that it was merged on top of. */
export interface MergeRef {
  commit: string;
  parent?: string;
}

/** What a merge asked for, and was not given. */
export interface Hold extends MergeRef {
  right: RightName | "ignore" | "requireApproval";
  days?: Days;
  /** An earlier merge asked for these days. This one changed the person's file, and so asks for them again. */
  isRelease?: true;
  /** The old address that the person's file named. */
  previously?: string;
  /** That old address is a leaver's, so no approval helps. */
  namesLeaver?: true;
  /** Why it is not approved. Missing until GitHub has answered. */
  refusal?: string;
}

export interface Move {
  to: string;
  /** The new address's first day, if its file gives one. */
  on?: string;
  by?: string;
}

/** What one address is allowed. The grants of a person's old addresses shrink along with that of their present one. */
export interface Grant {
  access: Right;
  /** Missing as long as no file has said anything about their admin rights. */
  admin?: Right;
  holds?: Hold[];
  /** They are in `ignore`, and that needed no approval or has one. The grant then stays as it is. */
  isIgnored?: true;
  move?: Move;
  /** Someone who had this address before its present owner, and whose file may still name it under `previously`. */
  formerOwner?: string;
  /** The file of this address was deleted, so the next one may be another person's. */
  wasFileDeleted?: true;
  /** The last merge that changed their values, such as their title. */
  editedBy?: string;
  /** A merge whose removal waits, since it is over the limits or another file cannot be read. */
  delayedBy?: string;
  /** Their access was ended although their file gives it. The grant cannot grow until the file says that they have left. */
  isCutOff?: true;
  /** Which removal, if their file asks for one now, has passed the limits already. Only a migration sets this. */
  passedLimits?: "last-day" | "any";
}

/** The part of the state that says what is allowed. The rest says what was sent. */
export interface Authorizations {
  /** The last commit of the default branch that was judged. */
  commit?: string;
  /** No merge was judged yet, so the next run with git reads the default branch from its start, once. */
  hasUnjudgedPast?: true;
  requireApproval: boolean;
  /** The merge that switched `requireApproval` off, until that is approved. */
  switchOff?: Hold;
  grants: ReadonlyMap<string, Grant>;
  /** Merges that may have offboarded someone under an old address. Only their pull requests can tell. */
  uncheckedMerges: MergeRef[];
  /** Who was behind each merge that a grant names. */
  merges: Record<string, Attribution>;
  /** An approval is used once, even if a force push brings its commits back. */
  judgedPullRequests: number[];
}

/** A grant that ended while its account was off already, or had never been made. */
export interface GrantEnding extends Ending {
  userName: string;
  reason?: string;
}

export const NO_GRANT: Grant = { access: { days: [] } };

export const NO_AUTHORIZATIONS: Authorizations = {
  hasUnjudgedPast: true,
  requireApproval: false,
  grants: new Map(),
  uncheckedMerges: [],
  merges: {},
  judgedPullRequests: [],
};

/** Their access has ended, and no day of it is still to come. A leave of absence is no such end. */
export function hasLeft({ access }: Grant): boolean {
  return access.days.length === 0 && access.ended !== undefined && access.ended.cause !== "away";
}

export function isIgnoreHeld(grant: Grant | undefined): boolean {
  return grant?.holds?.some(({ right }) => right === "ignore") === true;
}

/** GitHub has not answered yet. */
export function isOpen(hold: Hold | undefined): hold is Hold {
  return hold !== undefined && hold.refusal === undefined && !hold.namesLeaver;
}

/** Whether anything waits for an answer from GitHub. */
export function hasQuestions({ grants, switchOff, uncheckedMerges }: Authorizations): boolean {
  const isAsking = ({ holds, isIgnored }: Grant) => !isIgnored && holds?.some(isOpen);
  return uncheckedMerges.length > 0 || isOpen(switchOff) || [...grants.values()].some(isAsking);
}

export function withGrants(authorizations: Authorizations, updates: ReadonlyMap<string, Grant>): Authorizations {
  if (updates.size === 0) return authorizations;
  const grants = new Map(authorizations.grants);
  for (const [userName, grant] of updates) grants.set(userName, grant);
  return { ...authorizations, grants };
}

/** `update` returns the same grant where it changes nothing. */
export function updateGrants(
  authorizations: Authorizations,
  update: (grant: Grant, userName: string) => Grant,
): Authorizations {
  const updates = new Map<string, Grant>();
  for (const [userName, grant] of authorizations.grants) {
    const next = update(grant, userName);
    if (next !== grant) updates.set(userName, next);
  }
  return withGrants(authorizations, updates);
}

/** Whether the two would be stored alike. */
export function sameAuthorizations(a: Authorizations, b: Authorizations): boolean {
  const isSame = (x: unknown, y: unknown) => x === y || JSON.stringify(x) === JSON.stringify(y);
  const keys = ["commit", "hasUnjudgedPast", "requireApproval", "switchOff", "uncheckedMerges"] as const;
  if (a.grants.size !== b.grants.size || !keys.every((key) => isSame(a[key], b[key]))) return false;
  for (const [userName, grant] of a.grants) if (!isSame(grant, b.grants.get(userName))) return false;
  return true;
}

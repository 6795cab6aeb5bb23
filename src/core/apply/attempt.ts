// What the four steps hand to each other: look gives a Seen, decide a Decision, write an Attempt, verify a Verdict.
import type { Change, Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { RecordedUser, Unsure } from "../model/state.ts";
import type { FieldName, Fields, LiveUser } from "../model/user.ts";
import type { WriteResult } from "../totango/writer.ts";

/** What a look at one address showed. */
export type Seen =
  | { is: "account"; live: LiveUser }
  /** The whole list lacks it: there is no such account, or it is disabled and the tenant lists only the active. */
  | { is: "unlisted"; others?: ReadonlyMap<string, LiveUser> }
  /** The tenant offers no reads, unless it only answers 404 to everything just now. */
  | { is: "blind"; mayBeOutage?: boolean }
  | { is: "failed"; reason: string };

export const liveOf = (seen: Seen | undefined) => (seen?.is === "account" ? seen.live : undefined);

export type Standing = "active" | "disabled" | "unknown";

/** Whether someone can log in, as far as a look shows. Flags that disagree count as disabled: one may be a lock-out. */
export function standingOf(seen: Seen): Standing {
  if (seen.is !== "account") return seen.is === "unlisted" ? "disabled" : "unknown";
  const { fields, flagsDisagree } = seen.live;
  if (fields.isActive === undefined) return "unknown";
  return fields.isActive && !flagsDisagree ? "active" : "disabled";
}

/** All that deciding and judging know, besides the change and what was seen. */
export interface Facts {
  config: Config;
  /** The entry as it was before this run. */
  recorded: RecordedUser | undefined;
  /** The fields that some account has shown. The others may be hidden, and so cannot be taken for empty. */
  visible: ReadonlySet<FieldName>;
  /** The credentials are this person's. */
  isOwner: boolean;
  /** They had a file when a run found no state, and no run has met their account since. */
  isUnmet: boolean;
  /** A try of this create, in this run or an earlier one, may have made the account that it met. */
  mayBeOurs?: boolean;
}

export interface Write {
  call: "create" | "patch" | "replace" | "deactivate";
  fields: Fields;
  erased?: FieldName[];
  extras?: LiveUser["extras"];
}

/** What an attempt sets out to do to the account. */
export interface Aim {
  /** `left`: the plan would have opened it, but it stays as it was found. */
  access: "new" | "reopened" | "left" | "untouched";
  /** The values that it should show afterwards, and the fields that it should not show. */
  values: Fields;
  erased: FieldName[];
  notes: string[];
}

export type Decision =
  | { to: "hold"; reason: string }
  /** No `write` if the account is as it should be. `isFirstOfTwo`: look and decide again once it is accepted. */
  | { to: "go"; aim: Aim; write?: Write; isFirstOfTwo?: boolean };

/** Totango's reply, or `held` if deciding found a reason not to write. */
export type Reply = Omit<WriteResult, "kind"> & { kind: WriteResult["kind"] | "held" };

export interface Attempt {
  change: Change;
  aim: Aim;
  reply: Reply;
  /** The last call that was made. */
  call?: Write["call"];
  /** A create met an account that was there. `ours` if an earlier try of this create most likely made it. */
  met?: "ours" | "another";
  /** How the account was found, if it was looked at first. */
  found?: Standing;
  before?: LiveUser;
  /** The read-back and its time, once there is one. */
  after?: Seen;
  seenAt?: string;
  /** It was the first write of its kind in this run. */
  isTrial?: boolean;
  /** What the write did to fields that it did not name, and which of those were put back. */
  harm?: { fields: FieldName[]; mended: FieldName[] };
}

/** What becomes of the entry. */
export type Entering =
  | { as: "done"; isAbsent?: boolean }
  /** Nothing landed. */
  | { as: "before" }
  /** Accepted, and the next run has only to read it back. */
  | { as: "accepted" }
  /**
   * The next plan offers the change again. `also` has more fields to write, each with what is in it and should be gone.
   * `found` is what is now known of the account.
   */
  | { as: "doubted"; also?: Unsure; found?: "active" | "existing" | "missing" };

export interface Verdict extends Pick<Outcome, "status" | "reason" | "notes"> {
  enter: Entering;
}

/** An attempt for which nothing was written. */
export function unwritten(change: Change, kind: "held" | "unsent", reason: string): Attempt {
  const aim: Aim = { access: "untouched", values: {}, erased: [], notes: [] };
  return { change, aim, reply: { kind, reason, inDoubt: false } };
}

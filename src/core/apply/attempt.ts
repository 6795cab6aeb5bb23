// What the steps hand on: observe gives an Observation, decide a WriteDecision, write an Attempt, verify a Judgement.
import type { Change, Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { RecordedUser, Unsure } from "../model/state.ts";
import type { FieldName, Fields, LiveUser } from "../model/user.ts";
import type { WriteResult } from "../totango/writer.ts";
import type { AccountStatus, Observation } from "./observe.ts";

/** All that the pure steps know about one person, besides the change and the observation. */
export interface UserFacts {
  config: Config;
  /** The state entry as it was before this run. */
  recorded: RecordedUser | undefined;
  /** The fields that some account has shown. The others may be hidden, and so cannot be taken for empty. */
  visible: ReadonlySet<FieldName>;
  /** The credentials are this person's. */
  isSignedInAccount: boolean;
  /** They had a file when a run found no state, and no run has applied it since. */
  predatesState: boolean;
  /** Their file has never had this account switched on, so the account may have been someone else's. */
  hasNewFile?: boolean;
  /** A try of this create, in this run or an earlier one, may have made the account that it met. */
  mayBeOurs?: boolean;
}

export interface WriteRequest {
  call: "create" | "patch" | "replace" | "deactivate";
  fields: Fields;
  erased?: FieldName[];
  extras?: LiveUser["extras"];
}

/** What the account should be like after an attempt. */
export interface Expectation {
  /** `unchanged`: the plan would activate the account, but that is not sent. `untouched`: the plan would not. */
  access: "created" | "reactivated" | "unchanged" | "untouched";
  /** The values that it should show, and the fields that it should not show. */
  values: Fields;
  erased: FieldName[];
  notes: string[];
}

export type WriteDecision =
  | { kind: "hold"; reason: string }
  /** No `write` if the account is as it should be. `isFirstOfTwo`: observe and decide again once it is accepted. */
  | { kind: "send"; expected: Expectation; write?: WriteRequest; isFirstOfTwo?: boolean };

export interface Attempt {
  change: Change;
  expected: Expectation;
  /** Totango's reply, or `held` if there was a reason not to write. */
  reply: Omit<WriteResult, "kind"> & { kind: WriteResult["kind"] | "held" };
  /** The last call that was made. */
  call?: WriteRequest["call"];
  /** A create found an account there already. `ours` if an earlier try of this create most likely made it. */
  existing?: "ours" | "another";
  /** The account before the write, if it was observed then. */
  statusBefore?: AccountStatus;
  before?: LiveUser;
  /** The read-back and its time, once there is one. */
  after?: Observation;
  observedAt?: string;
  isCanary?: boolean;
  /** The fields that changed although the write did not name them, and which of those were put back. */
  sideEffects?: { fields: FieldName[]; rolledBack: FieldName[] };
}

/** How an attempt is recorded in the state. */
export type EntryUpdate =
  | { to: "done"; isAbsent: boolean }
  | { to: "unchanged" }
  /** The next run has only to read it back. */
  | { to: "accepted" }
  /** The next plan offers the change again, and also writes the fields in `rewrite`, whose items should be gone. */
  | { to: "unknown"; rewrite?: Unsure; account?: "active" | "exists" | "missing" };

export interface Judgement extends Pick<Outcome, "status" | "reason" | "notes"> {
  entry: EntryUpdate;
}

export const ACCEPTED: Attempt["reply"] = { kind: "accepted", reason: "", isOutcomeUnknown: false };

export const RUN_STOPPED = "the run stopped before this was sent";

export function notSent(change: Change, kind: "held" | "unsent", reason: string): Attempt {
  const expected: Expectation = { access: "untouched", values: {}, erased: [], notes: [] };
  return { change, expected, reply: { kind, reason, isOutcomeUnknown: false } };
}

export const wasRefused = ({ reply }: Attempt) => reply.kind === "refused" || reply.kind === "conflict";
export const wasSkipped = ({ reply }: Attempt) => reply.kind === "unsent" && !reply.isOutcomeUnknown;

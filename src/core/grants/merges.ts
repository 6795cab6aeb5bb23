// The grants after a run of merges. Each merge is judged once, so the state's commit always moves on.
import type { Authorizations } from "../model/grant.ts";
import type { Merge } from "./declarations.ts";
import { asOfToday, type Judged, judgeMerge } from "./judge.ts";
import type { LimitFacts } from "./limits.ts";
import { withPast } from "./past.ts";

/** What has happened on the default branch since the state's commit. */
export interface NewMerges {
  tip: string;
  /** Oldest first. If the state has an unjudged past, they start with the first that named this tenant. */
  merges: Merge[];
  /** How many of those an earlier release had applied. */
  applied: number;
  /** The state's commit is no longer on the branch, so there are no merges to judge. */
  isRewritten?: boolean;
}

export function judgeMerges(stored: Authorizations, { tip, merges, applied }: NewMerges, facts: LimitFacts): Judged {
  const start = asOfToday(stored, facts);
  const judged = stored.hasUnjudgedPast
    ? { ...start, authorizations: withPast(start.authorizations, merges, applied, facts) }
    : merges.reduce((sofar, merge) => judgeMerge(sofar, merge, facts), start);
  return { ...judged, authorizations: { ...judged.authorizations, commit: tip } };
}

// --refresh plans against the live values, so that the plan undoes changes that were made by hand. It gives no right.
import { type Problem, warning } from "../../lib/problem.ts";
import type { LimitFacts } from "../grants/limits.ts";
import { hasToday } from "../grants/rights.ts";
import type { DriftFinding } from "../model/drift.ts";
import type { Plan } from "../model/plan.ts";
import type { State } from "../model/state.ts";
import type { DesiredUsers, Listing } from "../model/user.ts";
import { compareWithLive, findingsOnceActive, refreshedEntries } from "./findings.ts";
import { disabledByHandWarning, earlyStartWarning } from "./warnings.ts";

function missingWarning(userName: string): Problem {
  const remedy =
    "If they have left, offboard them. If the account is disabled, enable it in Totango. If it is gone, apply their file with `isActive: false`, then remove that line and apply again.";
  return warning(`${userName} was deleted or disabled by hand in Totango, and a refresh gives no access`, remedy, {
    userName,
  });
}

function demotedWarning(userName: string): Problem {
  const remedy =
    "To keep it that way, take the admin rights out of their file. To undo it, make them an admin in Totango.";
  return warning(`${userName} lost their admin rights in Totango, and a refresh does not give them back`, remedy, {
    userName,
  });
}

/** `state` has today's grants, and `desired` is limited by them. */
export function findDrift(
  state: State,
  listing: Listing | undefined,
  desired: DesiredUsers,
  { config, today }: LimitFacts,
): { refreshed: Plan["refreshed"]; warnings: Problem[] } {
  if (!listing) return { refreshed: {}, warnings: [] };
  const drift: DriftFinding[] = [];
  const warnings: Problem[] = [];
  for (const finding of compareWithLive(state, listing, config)) {
    const { userName, kind, fields } = finding;
    const { access, move } = state.grants.get(userName) ?? {};
    const user = desired.get(userName);
    // What has ended is taken back by every apply.
    if (access?.ended || (move && kind === "active-again")) continue;
    if (kind === "disabled") warnings.push(disabledByHandWarning(finding));
    else if (kind === "missing") warnings.push(...(user ? [missingWarning(userName)] : []));
    else if (kind !== "active-again") drift.push(finding);
    else if (hasToday(access, today)) drift.push(finding, ...findingsOnceActive(userName, state, listing, config));
    // A start date never deactivates anyone, but someone let in early must not become the record either.
    else if (user?.startsOn) warnings.push(earlyStartWarning(finding));
    const isDemoted = kind === "changed" && user?.fields.isAdmin && fields.some(({ field }) => field === "isAdmin");
    if (isDemoted) {
      drift.splice(-1, 1, { ...finding, fields: fields.filter(({ field }) => field !== "isAdmin") });
      warnings.push(demotedWarning(userName));
    }
  }
  const isEmpty = ({ kind, fields }: DriftFinding) => kind === "changed" && fields.length === 0;
  return {
    refreshed: refreshedEntries(
      state,
      drift.filter((finding) => !isEmpty(finding)),
    ),
    warnings,
  };
}

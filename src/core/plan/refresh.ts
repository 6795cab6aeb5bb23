// --refresh plans against the live values, so that the plan undoes changes that were made by hand. It gives no right.
import { type Problem, warning } from "../../lib/problem.ts";
import type { LimitFacts } from "../grants/limits.ts";
import { hasToday } from "../grants/rights.ts";
import type { DriftFinding } from "../model/drift.ts";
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

interface Response {
  /** What the plan is made against, and so undoes. */
  undo?: DriftFinding[];
  warning?: Problem;
}

function respondTo(
  finding: DriftFinding,
  state: State,
  listing: Listing,
  desired: DesiredUsers,
  facts: LimitFacts,
): Response {
  const { userName, kind, fields } = finding;
  const { access, move } = state.grants.get(userName) ?? {};
  const user = desired.get(userName);
  // What has ended is taken back by every apply.
  if (access?.ended || (move && kind === "active-again")) return {};
  if (kind === "disabled") return { warning: disabledByHandWarning(finding) };
  if (kind === "missing") return { warning: user && missingWarning(userName) };
  if (kind === "active-again") {
    if (hasToday(access, facts.today))
      return { undo: [finding, ...findingsOnceActive(userName, state, listing, facts.config)] };
    // A start date never deactivates anyone, but someone let in early must not become the record either.
    return user?.startsOn ? { warning: earlyStartWarning(finding) } : {};
  }
  const others = fields.filter(({ field }) => field !== "isAdmin");
  if (!user?.fields.isAdmin || others.length === fields.length) return { undo: [finding] };
  return { undo: others.length > 0 ? [{ ...finding, fields: others }] : [], warning: demotedWarning(userName) };
}

/** `state` has today's grants, and `desired` is limited by them. */
export function findDrift(state: State, listing: Listing | undefined, desired: DesiredUsers, facts: LimitFacts) {
  const findings = listing ? compareWithLive(state, listing, facts.config) : [];
  const responses = findings.map((finding) => respondTo(finding, state, listing as Listing, desired, facts));
  const undone = responses.flatMap(({ undo = [] }) => undo);
  return { refreshed: refreshedEntries(state, undone), warnings: responses.flatMap(({ warning }) => warning ?? []) };
}

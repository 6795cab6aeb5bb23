// What a write can be expected to do. Each returns what is wrong, if anything.
import { type LiveUser, sameInTenant } from "../../../../core/model/user.ts";
import { quoted } from "../../../../core/output/text.ts";
import { fail, warn } from "../../result.ts";
import type { WriteOutcome } from "../account.ts";
import { describeAll } from "../compare.ts";
import { type ProbeResult, REPORT_IT } from "../finding.ts";

/** `subject` is the write as the subject of a sentence: "a replace". */
type TriedWrite = WriteOutcome & { subject: string };

export type Expectation = (tried: TriedWrite) => ProbeResult | false | undefined;

export const needsReplace = (detail: string): ProbeResult => ({ ...fail(detail), needs: { updates: "replace" } });

/** Why a write had no effect at all, if so. */
export function whyNoEffect({ refusal, isIgnored, after }: WriteOutcome): string | undefined {
  if (refusal !== undefined) return `is refused: ${refusal}`;
  if (isIgnored) return after ? "is accepted, but changes nothing" : "is accepted, but the account cannot be found";
  return undefined;
}

/** Why the write did not make the account active or inactive as it asked, if so. */
export function whyStatusUnchanged(outcome: WriteOutcome): string | undefined {
  const stuck = outcome.wrong.filter(({ field }) => field === "isActive");
  return whyNoEffect(outcome) ?? (stuck.length > 0 ? `is accepted, but ${describeAll(stuck)}` : undefined);
}

/** `otherwise` says how much it matters if the write does nothing. */
export function hasEffect(otherwise: (detail: string) => ProbeResult): Expectation {
  return (tried) => {
    const why = whyNoEffect(tried);
    return why !== undefined && otherwise(`${tried.subject} ${why}`);
  };
}

export const setsStatus: Expectation = (tried) => {
  const why = whyStatusUnchanged(tried);
  return why !== undefined && fail(`${tried.subject} ${why}`, REPORT_IT);
};

export const changesNothingElse: Expectation = ({ sideEffects }) =>
  sideEffects.length > 0 && needsReplace(`a patch drops or changes what it does not name: ${sideEffects.join(", ")}`);

export const replacesLists: Expectation = ({ wrong }) => {
  const appended = wrong.filter(({ wasAppendedTo }) => wasAppendedTo);
  return (
    appended.length > 0 && needsReplace(`a patch adds to a list instead of replacing it: ${describeAll(appended)}`)
  );
};

/** A write may fail for its value alone, which says nothing against the config. */
export function storesValue(remedy: string): Expectation {
  return (tried) =>
    tried.wrong.length > 0 ? warn(describeAll(tried.wrong), remedy) : hasEffect((why) => warn(why, remedy))(tried);
}

export const isShown: Expectation = ({ subject, unverified }) =>
  unverified.length > 0 && warn(`${subject} is accepted, but cannot be read back`);

export const isReadBack: Expectation = ({ subject, after }) =>
  !after && warn(`${subject} is accepted, but cannot be read back`);

export function keepsWholeTitle(title: string): Expectation {
  const prefixes = [...title].map((_, end) => title.slice(0, end)).slice(1);
  const remedy = "Keep titles within that: an apply fails for a longer one.";
  return ({ wrong, after }) => {
    const stored = after?.fields.title ?? "";
    const isCut = wrong.length > 0 && prefixes.some((prefix) => sameInTenant("title", prefix, stored));
    return isCut && warn(`a title is cut short after ${stored.length} characters`, remedy);
  };
}

export function keepsEveryTeam(remedy: string): Expectation {
  return ({ wrong }) => {
    const dropped = wrong.flatMap(({ missing }) => missing.map(quoted)).join(", ");
    return dropped !== "" && warn(`the team ${dropped} is dropped with no error: ${describeAll(wrong)}`, remedy);
  };
}

export const bringsNoTeams: Expectation = ({ extraTeams }) =>
  extraTeams.length > 0 && {
    ...warn("a new manager brings teams that were not asked for"),
    needs: { addsTeams: true },
  };

export const erases: Expectation = ({ wrong, write: { erased = [] } }) => {
  const kept = wrong.map(({ field }) => field).filter((field) => erased.includes(field));
  const detail = `a replace keeps what it should erase (${kept.join(", ")}), so no value can be removed`;
  return kept.length > 0 && fail(detail, REPORT_IT);
};

export const replacesValues: Expectation = ({ wrong }) => {
  // A team that the tenant does not know has had its own line.
  const others = wrong.filter(({ field, stale }) => field !== "teams" || stale.length > 0);
  return others.length > 0 && fail(`after a replace, ${describeAll(others)}`, REPORT_IT);
};

export const keepsUndeclared: Expectation = ({ sideEffects }) =>
  sideEffects.length > 0 && warn(`a replace loses ${sideEffects.join(", ")}, which no file can declare`, REPORT_IT);

/** Of two flags that now disagree, the one that the deactivation switched off, if it did. */
function flagThatMoved({ before, after, quirks: { dialect } }: TriedWrite) {
  const own = dialect === "totango" ? "isActive" : "active";
  const other = dialect === "totango" ? "active" : "isActive";
  const otherIsOn = (live?: LiveUser) => live?.fields.isActive !== Boolean(live?.flagsDisagree);
  if (after?.fields.isActive === false) return before?.fields.isActive ? own : undefined;
  return otherIsOn(before) ? other : undefined;
}

export const movesBothFlags: Expectation = (tried) => {
  const activeFlag = tried.after?.flagsDisagree && flagThatMoved(tried);
  if (!activeFlag) return undefined;
  const detail = `accounts show both \`isActive\` and \`active\`, and a deactivation changes only \`${activeFlag}\``;
  // The clean-up switches off both if it can, so this account cannot show which one counts.
  const remedy = "To find out if that one counts, probe again with a new address, and set";
  return { ...fail(detail, remedy), needs: { activeFlag } };
};

export const showsStatus: Expectation = ({ after, unverified, quirks: { activeFlag } }) => {
  if (!after || unverified.length === 0) return undefined;
  const remedy = activeFlag ? `Accounts show no \`${activeFlag}\`: remove tenant.activeFlag.` : REPORT_IT;
  return fail("Totango does not show who is active, so no deactivation can be confirmed", remedy);
};

export const comesBackAsSent: Expectation = ({ subject, wrong, unverified }) => {
  if (unverified.includes("isActive")) return warn(`${subject} is accepted, but cannot be read back`);
  const others = wrong.filter(({ field }) => field !== "teams");
  return others.length > 0 && warn(`the account comes back, but ${describeAll(others)}`);
};

export const isNoAdmin: Expectation = ({ after }) =>
  after?.fields.isAdmin && fail("the new account is an admin, which was not asked for", REPORT_IT);

export const isMadeAsSent: Expectation = ({ wrong }) =>
  wrong.length > 0 && warn(`the account is made, but ${describeAll(wrong)}`);

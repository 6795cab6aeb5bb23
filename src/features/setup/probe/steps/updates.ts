// The probe's patches and its replace.
import { type FieldName, type Fields, sameInTenant } from "../../../../core/model/user.ts";
import { quoted } from "../../../../core/output/text.ts";
import type { ProbeAccount, WriteOutcome } from "../account.ts";
import { keepsOld, missingItems, sentAndStored } from "../compare.ts";
import { failed, ok, type ProbeFinding, REPORT_IT, skipped, warning } from "../finding.ts";
import type { SampleValues } from "../sample-values.ts";

const LONG_TITLE = "R&D’s Probe ".padEnd(100, "0123456789");
const BY_REPLACE = { updates: "replace" } as const;
const CHECK_TEAMS = "Create every team in Totango before a file names it, in the same letter case.";

/** Why a write had no effect at all, if so. */
export function whyNoEffect({ refusal, isIgnored, after }: WriteOutcome): string | undefined {
  if (refusal !== undefined) return `is refused: ${refusal}`;
  if (isIgnored) return after ? "is accepted, but changes nothing" : "is accepted, but the account cannot be found";
  return undefined;
}

/** A patch that does more or less than it says. */
function patchQuirk(name: string, { sideEffects, wrong }: WriteOutcome): ProbeFinding | undefined {
  const needsReplace = (detail: string) => failed(name, detail, undefined, BY_REPLACE);
  if (sideEffects.length > 0)
    return needsReplace(`a patch drops or changes what it does not name: ${sideEffects.join(", ")}`);
  const appended = wrong.filter((each) => keepsOld(each) && missingItems(each).length === 0);
  if (appended.length > 0)
    return needsReplace(`a patch adds to a list instead of replacing it: ${sentAndStored(appended)}`);
  return undefined;
}

/** For a patch that may fail for its value alone, which says nothing against the config. */
function patchFinding(name: string, what: string, outcome: WriteOutcome, remedy: string): ProbeFinding {
  const quirk = patchQuirk(name, outcome);
  if (quirk) return quirk;
  if (outcome.wrong.length > 0) return warning(name, sentAndStored(outcome.wrong), remedy);
  if (whyNoEffect(outcome)) return warning(name, `a change of ${what} ${whyNoEffect(outcome)}`, remedy);
  if (outcome.unverified.length > 0) return warning(name, `a change of ${what} is accepted, but cannot be read back`);
  return ok(name, `a patch changes the ${what}, and nothing else`);
}

async function patchLongTitle(account: ProbeAccount): Promise<ProbeFinding> {
  const outcome = await account.attempt("patch", { sent: { title: LONG_TITLE } });
  const stored = outcome.after?.fields.title ?? "";
  const prefixes = [...LONG_TITLE].map((_, end) => LONG_TITLE.slice(0, end)).slice(1);
  if (outcome.wrong.length > 0 && prefixes.some((prefix) => sameInTenant("title", prefix, stored))) {
    const remedy = "Keep titles within that: an apply fails for a longer one.";
    return warning("text", `a title is cut short after ${stored.length} characters`, remedy);
  }
  if (outcome.normalized.length > 0)
    return ok("text", "Totango stores its own spelling of a text, which is taken for the same");
  const finding = patchFinding("text", "long title with punctuation", outcome, "Write titles as Totango stores them.");
  if (finding.status !== "ok") return finding;
  return ok("text", "a title of 100 characters with punctuation is stored as it was sent");
}

async function moveToTeams(account: ProbeAccount, name: string, teams: string[]): Promise<ProbeFinding> {
  const outcome = await account.attempt("patch", { sent: { teams: teams.toSorted() } });
  const dropped = outcome.wrong.flatMap(missingItems).map(quoted).join(", ");
  if (!dropped || outcome.sideEffects.length > 0) return patchFinding(name, "teams", outcome, CHECK_TEAMS);
  return warning(name, `the team ${dropped} is dropped with no error: ${sentAndStored(outcome.wrong)}`, CHECK_TEAMS);
}

async function changeTeams(account: ProbeAccount, { teams, unconfirmedTeam }: SampleValues): Promise<ProbeFinding[]> {
  if (teams.length < 2) return [skipped("teams", "neither Totango nor the files have two teams to move between")];
  const moved = await moveToTeams(account, "teams", teams.slice(1));
  if (!unconfirmedTeam || moved.status !== "ok") return [moved];
  const joined = await moveToTeams(account, "new team", [...teams.slice(1), unconfirmedTeam]);
  if (joined.status !== "ok") return [moved, joined];
  return [moved, ok("new team", `${quoted(unconfirmedTeam)}, which only the files name, is accepted`)];
}

async function changeLicense(account: ProbeAccount, { licenses }: SampleValues): Promise<ProbeFinding> {
  if (licenses.length < 2) return skipped("licence", "policy.licenses has no second licence to change to");
  const outcome = await account.attempt("patch", { sent: { license: licenses.slice(1) } });
  return patchFinding("licence", "licence", outcome, "Check that a seat is free, and the spelling in policy.licenses.");
}

async function setManager(account: ProbeAccount, { manager }: SampleValues): Promise<ProbeFinding> {
  if (!manager) return skipped("manager", "no other account is known that could be its manager");
  const outcome = await account.attempt("patch", { sent: { managerEmail: manager } });
  const remedy = "Totango has managers only once employee hierarchy is enabled, which cannot be undone.";
  const finding = patchFinding("manager", "manager", outcome, remedy);
  if (finding.status !== "ok" || outcome.extraTeams.length === 0) return finding;
  return warning("manager", "a new manager brings teams that were not asked for", undefined, { addsTeams: true });
}

export async function patchEverything(account: ProbeAccount, samples: SampleValues) {
  const title = await account.attempt("patch", { sent: { title: "Patched" } });
  if (whyNoEffect(title))
    return { works: false, findings: [failed("patch", `a patch ${whyNoEffect(title)}`, undefined, BY_REPLACE)] };
  const findings = [
    patchFinding("patch", "title", title, REPORT_IT),
    await patchLongTitle(account),
    ...(await changeTeams(account, samples)),
    await changeLicense(account, samples),
    await setManager(account, samples),
  ];
  // With no teams or manager to try, no patch has yet had the chance to drop the licence.
  const isTried = findings.some(({ name, status, needs }) => needs?.updates || (name === "teams" && status === "ok"));
  const quirk = !isTried && patchQuirk("admin flag", await account.attempt("patch", { sent: { isAdmin: false } }));
  if (quirk) findings.push(quirk);
  return { works: true, findings };
}

/** Erases the title and the manager, puts the lists back, and leaves out the display name to see what becomes of it. */
export async function eraseByReplace(account: ProbeAccount, first: Fields) {
  const { title, displayName, ...sent } = first;
  const erased: FieldName[] = ["title", "managerEmail"];
  const outcome = await account.attempt("replace", { sent, erased });
  const fails = (detail: string) => failed("replace", detail, REPORT_IT);
  if (whyNoEffect(outcome)) return { works: false, finding: fails(`a replace ${whyNoEffect(outcome)}`) };

  // A team that the tenant does not know has had its own line.
  const wrong = outcome.wrong.filter((each) => each.field !== "teams" || keepsOld(each));
  const kept = wrong.filter(({ field }) => erased.includes(field)).map(({ field }) => field);
  const lost = outcome.sideEffects.filter((name) => name !== "displayName");
  const keepsOmitted = sameInTenant("displayName", outcome.after?.fields.displayName, displayName);
  const how = keepsOmitted
    ? "keeps what it omits, but erases what is sent as null"
    : "erases what it omits, and keeps what it sends";
  const findings = [
    kept.length > 0 && fails(`a replace keeps what it should erase (${kept.join(", ")}), so no value can be removed`),
    wrong.length > 0 && fails(`after a replace, ${sentAndStored(wrong)}`),
    lost.length > 0 && warning("replace", `a replace loses ${lost.join(", ")}, which no file can declare`, REPORT_IT),
    !outcome.after && warning("replace", "a replace is accepted, but cannot be read back"),
  ];
  return { works: true, finding: findings.find((finding) => finding !== false) ?? ok("replace", `a replace ${how}`) };
}

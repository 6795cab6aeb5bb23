// The probe's patches and its replace.
import { type FieldName, type Fields, sameInTenant } from "../../../../core/model/user.ts";
import { quoted } from "../../../../core/output/text.ts";
import type { Account, Outcome } from "../account.ts";
import { keepsOld, missingItems, sentAndStored } from "../compare.ts";
import { type Finding, failed, ok, REPORT_IT, skipped, warning } from "../finding.ts";
import type { Borrowed } from "../sample-values.ts";

const AWKWARD_TITLE = "R&D’s Probe ".padEnd(100, "0123456789");
const BY_REPLACE = { updates: "replace" } as const;
const CHECK_TEAMS = "Create every team in Totango before a file names it, in the same letter case.";

/** Why a write had no effect at all, if so. */
export function whyNot({ refusal, isIgnored, after }: Outcome): string | undefined {
  if (refusal !== undefined) return `is refused: ${refusal}`;
  if (isIgnored) return after ? "is accepted, but changes nothing" : "is accepted, but the account cannot be found";
  return undefined;
}

/** A patch that does more or less than it says. */
function patchQuirk(name: string, { harmed, wrong }: Outcome): Finding | undefined {
  const needsReplace = (detail: string) => failed(name, detail, undefined, BY_REPLACE);
  if (harmed.length > 0) return needsReplace(`a patch drops or changes what it does not name: ${harmed.join(", ")}`);
  const appended = wrong.filter((each) => keepsOld(each) && missingItems(each).length === 0);
  if (appended.length > 0)
    return needsReplace(`a patch adds to a list instead of replacing it: ${sentAndStored(appended)}`);
  return undefined;
}

/** For a patch that may fail for its value alone, which says nothing against the config. */
function judgePatch(name: string, what: string, outcome: Outcome, remedy: string): Finding {
  const quirk = patchQuirk(name, outcome);
  if (quirk) return quirk;
  if (outcome.wrong.length > 0) return warning(name, sentAndStored(outcome.wrong), remedy);
  if (whyNot(outcome)) return warning(name, `a change of ${what} ${whyNot(outcome)}`, remedy);
  if (outcome.unseen.length > 0) return warning(name, `a change of ${what} is accepted, but cannot be read back`);
  return ok(name, `a patch changes the ${what}, and nothing else`);
}

async function awkwardTitle(account: Account): Promise<Finding> {
  const outcome = await account.attempt("patch", { sent: { title: AWKWARD_TITLE } });
  const stored = outcome.after?.fields.title ?? "";
  const isCut = [...AWKWARD_TITLE].some(
    (_, end) => end > 0 && sameInTenant("title", AWKWARD_TITLE.slice(0, end), stored),
  );
  if (outcome.wrong.length > 0 && isCut)
    return warning(
      "text",
      `a title is cut short after ${stored.length} characters`,
      "Keep titles within that: an apply fails for a longer one.",
    );
  if (outcome.respelt.length > 0)
    return ok("text", "the tenant stores its own spelling of a text, which is taken for the same");
  const finding = judgePatch("text", "long title with punctuation", outcome, "Write titles as the tenant stores them.");
  return finding.status === "ok"
    ? ok("text", "a title of 100 characters with punctuation is stored as it was sent")
    : finding;
}

async function changeTeams(account: Account, { teams, unprovenTeam }: Borrowed): Promise<Finding[]> {
  if (teams.length < 2) return [skipped("teams", "neither the tenant nor the files have two teams to move between")];
  const moveTo = async (name: string, names: string[]) => {
    const outcome = await account.attempt("patch", { sent: { teams: [...names].sort() } });
    const dropped = outcome.wrong.flatMap(missingItems);
    if (dropped.length === 0 || outcome.harmed.length > 0) return judgePatch(name, "teams", outcome, CHECK_TEAMS);
    return warning(
      name,
      `the team ${dropped.map(quoted).join(", ")} is dropped without a word: ${sentAndStored(outcome.wrong)}`,
      CHECK_TEAMS,
    );
  };
  const moved = await moveTo("teams", teams.slice(1));
  if (!unprovenTeam || moved.status !== "ok") return [moved];
  const joined = await moveTo("new team", [...teams.slice(1), unprovenTeam]);
  return [
    moved,
    joined.status === "ok" ? ok("new team", `${quoted(unprovenTeam)}, which only the files name, is taken`) : joined,
  ];
}

async function changeLicense(account: Account, { licenses }: Borrowed): Promise<Finding> {
  if (licenses.length < 2) return skipped("licence", "policy.licenses has no second licence to change to");
  const outcome = await account.attempt("patch", { sent: { license: licenses.slice(1) } });
  return judgePatch("licence", "licence", outcome, "Check that a seat is free, and the spelling in policy.licenses.");
}

async function setManager(account: Account, { manager }: Borrowed): Promise<Finding> {
  if (!manager) return skipped("manager", "no other account is known that could be its manager");
  const outcome = await account.attempt("patch", { sent: { managerEmail: manager } });
  const remedy = "Totango has managers only once employee hierarchy is enabled, which cannot be undone.";
  const finding = judgePatch("manager", "manager", outcome, remedy);
  if (finding.status !== "ok" || outcome.gained.length === 0) return finding;
  return warning("manager", "a new manager brings teams that were not asked for", undefined, { addsTeams: true });
}

export async function patchEverything(
  account: Account,
  borrowed: Borrowed,
): Promise<{ works: boolean; findings: Finding[] }> {
  const title = await account.attempt("patch", { sent: { title: "Patched" } });
  if (whyNot(title))
    return { works: false, findings: [failed("patch", `a patch ${whyNot(title)}`, undefined, BY_REPLACE)] };
  const findings = [
    judgePatch("patch", "title", title, REPORT_IT),
    await awkwardTitle(account),
    ...(await changeTeams(account, borrowed)),
    await changeLicense(account, borrowed),
    await setManager(account, borrowed),
  ];
  // With no teams or manager to borrow, no patch has yet had the chance to drop the licence.
  const isTried = findings.some(({ name, status, needs }) => needs?.updates || (name === "teams" && status === "ok"));
  const quirk = !isTried && patchQuirk("admin flag", await account.attempt("patch", { sent: { isAdmin: false } }));
  if (quirk) findings.push(quirk);
  return { works: true, findings };
}

/** Erases the title and the manager, puts the lists back, and leaves out the display name to see what becomes of it. */
export async function eraseByReplace(account: Account, first: Fields): Promise<{ works: boolean; finding: Finding }> {
  const { title, displayName, ...sent } = first;
  const erased: FieldName[] = ["title", "managerEmail"];
  const outcome = await account.attempt("replace", { sent, erased });
  const fails = (detail: string) => failed("replace", detail, REPORT_IT);
  if (whyNot(outcome)) return { works: false, finding: fails(`a replace ${whyNot(outcome)}`) };

  // A team that the tenant does not know has had its own line.
  const wrong = outcome.wrong.filter((each) => each.field !== "teams" || keepsOld(each));
  const kept = wrong.filter(({ field }) => erased.includes(field)).map(({ field }) => field);
  const lost = outcome.harmed.filter((name) => name !== "displayName");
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

// One life of the account in one dialect, from open to closed and open again.
import type { Fields, LiveUser } from "../../../../core/model/user.ts";
import { type Account, CLOSE, type Outcome } from "../account.ts";
import { sentAndStored } from "../compare.ts";
import { type Finding, failed, ok, REPORT_IT, warning } from "../finding.ts";
import type { Borrowed } from "../sample-values.ts";
import { type Birth, createAgain, firstFields } from "./create.ts";
import { readEveryWay } from "./reads.ts";
import { eraseByReplace, patchEverything, whyNot } from "./updates.ts";

export interface Life {
  quirks: Account["quirks"];
  findings: Finding[];
  /** Whether the account was opened, changed and closed. */
  isComplete: boolean;
}

/** Whether the write left the account in the state that it asked for, as far as can be seen. */
function whyNotSwitched(outcome: Outcome): string | undefined {
  const stuck = outcome.wrong.filter(({ field }) => field === "isActive");
  return whyNot(outcome) ?? (stuck.length > 0 ? `is accepted, but ${sentAndStored(stuck)}` : undefined);
}

function startFinding(outcome: Outcome, isNew: boolean): Finding {
  const why = whyNotSwitched(outcome);
  if (why) return failed("create", `${isNew ? "a create" : "a patch that opens the account"} ${why}`, REPORT_IT);
  if (!isNew) return ok("create", "the account is one that a probe made, and is opened again");
  if (outcome.after?.fields.isAdmin)
    return failed("create", "the new account is an admin, which was not asked for", REPORT_IT);
  if (outcome.wrong.length > 0) return warning("create", `the account is made, but ${sentAndStored(outcome.wrong)}`);
  return ok("create", outcome.after ? "the account is made as it was sent" : "the create is accepted");
}

/** Of two flags that now disagree, the one that the deactivation switched off, if it did. */
function flagThatMoved({ before, after }: Outcome, { dialect }: Account["quirks"]): "active" | "isActive" | undefined {
  const [own, other] = dialect === "totango" ? (["isActive", "active"] as const) : (["active", "isActive"] as const);
  const otherIsOn = (live?: LiveUser) => live?.fields.isActive !== Boolean(live?.flagsDisagree);
  if (after?.fields.isActive === false) return before?.fields.isActive ? own : undefined;
  return otherIsOn(before) ? other : undefined;
}

function deactivationFinding(outcome: Outcome, { quirks, known }: Account): Finding {
  const name = "deactivate";
  const activeFlag = outcome.after?.flagsDisagree && flagThatMoved(outcome, quirks);
  if (activeFlag) {
    const detail = `accounts show both \`isActive\` and \`active\`, and a deactivation changes only \`${activeFlag}\``;
    // The clean-up switches off both if it can, so this account cannot show which one counts.
    return failed(name, detail, "To find out if that one counts, probe again with a new address, and set", {
      activeFlag,
    });
  }
  const why = whyNotSwitched(outcome);
  if (why) return failed(name, `a deactivation ${why}`, REPORT_IT);
  if (!known.hasReads) return warning(name, "a deactivation is accepted, but cannot be read back");
  if (!outcome.after) return ok(name, "a deactivated account is no longer listed");
  if (outcome.unseen.length > 0 || outcome.after.flagsDisagree) {
    const remedy = quirks.activeFlag
      ? `Accounts show no \`${quirks.activeFlag}\`: remove tenant.activeFlag.`
      : REPORT_IT;
    return failed(name, "the tenant does not show who is active, so no deactivation can be confirmed", remedy);
  }
  if (outcome.harmed.length === 0) return ok(name, "a deactivation closes the account, and changes nothing else");
  return ok(
    name,
    `a deactivation closes the account, and clears ${outcome.harmed.join(", ")}; a reactivation sends all that the file declares`,
  );
}

function reactivationFinding(outcome: Outcome): Finding {
  const why = whyNotSwitched(outcome);
  if (why) return failed("reactivate", `a reactivation ${why}`, REPORT_IT);
  if (!outcome.after || outcome.unseen.includes("isActive"))
    return warning("reactivate", "a reactivation is accepted, but cannot be read back");
  const astray = outcome.wrong.filter(({ field }) => field !== "teams");
  if (astray.length > 0) return warning("reactivate", `the account comes back, but ${sentAndStored(astray)}`);
  return ok("reactivate", "the account comes back with what it is sent");
}

/** Adds to `life` as it goes, so that a probe which is cut short still shows what it found. */
export async function live(life: Life, account: Account, borrowed: Borrowed, birth?: Birth["outcome"]): Promise<void> {
  const { findings } = life;
  const first: Fields = firstFields(account.known.address, borrowed);
  const start = birth ?? (await account.attempt("patch", { sent: first }));
  findings.push(startFinding(start, birth !== undefined));
  if (whyNotSwitched(start)) return;
  findings.push(await createAgain(account, borrowed));
  findings.push(...(await readEveryWay(account, start.unseen)));

  const patches = await patchEverything(account, borrowed);
  findings.push(...patches.findings);
  const replace = await eraseByReplace(account, first);
  findings.push(replace.finding);
  if (!patches.works && !replace.works) return;

  const closing = await account.attempt("deactivate", CLOSE);
  const closed = deactivationFinding(closing, account);
  findings.push(closed);
  const activeFlag = closed.needs?.activeFlag;
  // An account that a dialect cannot close must not be opened by it again.
  if (whyNotSwitched(closing) && !activeFlag) return;
  account.known.quirks = account.quirks;

  const { title, displayName, ...declared } = first;
  const reopener = activeFlag ? account.assuming({ activeFlag }) : account;
  findings.push(reactivationFinding(await reopener.attempt(patches.works ? "patch" : "replace", { sent: declared })));
  life.isComplete = true;
}

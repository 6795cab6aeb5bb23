// Takes the account through one dialect: activate, change, deactivate, and activate again.
import type { LiveUser } from "../../../../core/model/user.ts";
import { DEACTIVATION, type ProbeAccount, type WriteOutcome, withQuirks } from "../account.ts";
import { sentAndStored } from "../compare.ts";
import { failed, ok, type ProbeFinding, REPORT_IT, warning } from "../finding.ts";
import { type CreateResult, createAgain, initialFields } from "./create.ts";
import { readEveryWay } from "./reads.ts";
import { eraseByReplace, patchEverything, whyNoEffect } from "./updates.ts";

export interface LifecycleRun {
  quirks: ProbeAccount["quirks"];
  findings: ProbeFinding[];
  /** Whether the account was activated, changed and deactivated. */
  isComplete: boolean;
}

/** Why the write did not make the account active or inactive as it asked, if so. */
function whyStatusUnchanged(outcome: WriteOutcome): string | undefined {
  const stuck = outcome.wrong.filter(({ field }) => field === "isActive");
  return whyNoEffect(outcome) ?? (stuck.length > 0 ? `is accepted, but ${sentAndStored(stuck)}` : undefined);
}

function startFinding(outcome: WriteOutcome, isNew: boolean): ProbeFinding {
  const why = whyStatusUnchanged(outcome);
  if (why) return failed("create", `${isNew ? "a create" : "a patch that activates the account"} ${why}`, REPORT_IT);
  if (!isNew) return ok("create", "the account is one that a probe made, and is activated again");
  if (outcome.after?.fields.isAdmin)
    return failed("create", "the new account is an admin, which was not asked for", REPORT_IT);
  if (outcome.wrong.length > 0) return warning("create", `the account is made, but ${sentAndStored(outcome.wrong)}`);
  return ok("create", outcome.after ? "the account is made as it was sent" : "the create is accepted");
}

/** Of two flags that now disagree, the one that the deactivation switched off, if it did. */
function flagThatMoved({ before, after }: WriteOutcome, { dialect }: ProbeAccount["quirks"]) {
  const own = dialect === "totango" ? "isActive" : "active";
  const other = dialect === "totango" ? "active" : "isActive";
  const otherIsOn = (live?: LiveUser) => live?.fields.isActive !== Boolean(live?.flagsDisagree);
  if (after?.fields.isActive === false) return before?.fields.isActive ? own : undefined;
  return otherIsOn(before) ? other : undefined;
}

function deactivationFinding(outcome: WriteOutcome, { quirks, state }: ProbeAccount): ProbeFinding {
  const name = "deactivate";
  const activeFlag = outcome.after?.flagsDisagree && flagThatMoved(outcome, quirks);
  if (activeFlag) {
    const detail = `accounts show both \`isActive\` and \`active\`, and a deactivation changes only \`${activeFlag}\``;
    // The clean-up switches off both if it can, so this account cannot show which one counts.
    const remedy = "To find out if that one counts, probe again with a new address, and set";
    return failed(name, detail, remedy, { activeFlag });
  }
  const why = whyStatusUnchanged(outcome);
  if (why) return failed(name, `a deactivation ${why}`, REPORT_IT);
  if (!state.hasReads) return warning(name, "a deactivation is accepted, but cannot be read back");
  if (!outcome.after) return ok(name, "a deactivated account is no longer listed");
  if (outcome.unverified.length > 0 || outcome.after.flagsDisagree) {
    const remedy = quirks.activeFlag
      ? `Accounts show no \`${quirks.activeFlag}\`: remove tenant.activeFlag.`
      : REPORT_IT;
    return failed(name, "Totango does not show who is active, so no deactivation can be confirmed", remedy);
  }
  const cleared = outcome.sideEffects.join(", ");
  if (!cleared) return ok(name, "a deactivation works, and changes nothing else");
  return ok(name, `a deactivation works, and clears ${cleared}; a reactivation sends all that the file declares`);
}

function reactivationFinding(outcome: WriteOutcome): ProbeFinding {
  const why = whyStatusUnchanged(outcome);
  if (why) return failed("reactivate", `a reactivation ${why}`, REPORT_IT);
  if (!outcome.after || outcome.unverified.includes("isActive"))
    return warning("reactivate", "a reactivation is accepted, but cannot be read back");
  const wrong = outcome.wrong.filter(({ field }) => field !== "teams");
  if (wrong.length > 0) return warning("reactivate", `the account comes back, but ${sentAndStored(wrong)}`);
  return ok("reactivate", "the account comes back with what it is sent");
}

/** Adds to `run` as it goes, so that a probe which is cut short still shows what it found. */
export async function runLifecycle(run: LifecycleRun, { account, samples, outcome }: CreateResult): Promise<void> {
  const { findings } = run;
  const first = initialFields(account.state.address, samples);
  const start = outcome ?? (await account.attempt("patch", { sent: first }));
  findings.push(startFinding(start, outcome !== undefined));
  if (whyStatusUnchanged(start)) return;
  findings.push(await createAgain(account, samples));
  findings.push(...(await readEveryWay(account, start.unverified)));

  const patches = await patchEverything(account, samples);
  findings.push(...patches.findings);
  const replace = await eraseByReplace(account, first);
  findings.push(replace.finding);
  if (!patches.works && !replace.works) return;

  const deactivation = await account.attempt("deactivate", DEACTIVATION);
  const finding = deactivationFinding(deactivation, account);
  findings.push(finding);
  const activeFlag = finding.needs?.activeFlag;
  // A dialect that cannot deactivate the account must not activate it again.
  if (whyStatusUnchanged(deactivation) && !activeFlag) return;
  account.state.quirks = account.quirks;

  const { title, displayName, ...sent } = first;
  const writer = activeFlag ? withQuirks(account, { activeFlag }) : account;
  findings.push(reactivationFinding(await writer.attempt(patches.works ? "patch" : "replace", { sent })));
  run.isComplete = true;
}

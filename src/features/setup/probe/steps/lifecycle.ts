// Takes the account through one dialect: activate, change, deactivate, and activate again.
import { ok, skip } from "../../result.ts";
import { type ProbeAccount, type WriteOutcome, withQuirks } from "../account.ts";
import type { ProbeFinding } from "../finding.ts";
import { type CreateResult, createAgain } from "./create.ts";
import { whyNoEffect, whyStatusUnchanged } from "./expectations.ts";
import { readEveryWay } from "./lookups.ts";
import {
  ACTIVATE,
  CREATE,
  DEACTIVATE,
  FIRST_PATCH,
  OTHER_PATCHES,
  REACTIVATE,
  REPLACE,
  type WriteInputs,
  type WriteStep,
} from "./writes.ts";

export interface LifecycleRun {
  quirks: ProbeAccount["quirks"];
  findings: ProbeFinding[];
  /** Whether the account was activated, changed and deactivated. */
  isComplete: boolean;
}

function judge(step: typeof CREATE, outcome: WriteOutcome, inputs: WriteInputs): ProbeFinding {
  const { name, subject, expects, passed } = step;
  for (const expectation of expects) {
    const result = expectation({ ...outcome, subject });
    if (result) return { name, ...result };
  }
  return { name, ...ok(typeof passed === "string" ? passed : passed(outcome, inputs)) };
}

/** Adds to `run` as it goes, so that a probe which is cut short still shows what it found. */
export async function runLifecycle(run: LifecycleRun, { account, samples, outcome }: CreateResult): Promise<void> {
  const { findings } = run;
  const inputs: WriteInputs = { ...samples, address: account.state.address, findings: new Map(), update: "patch" };
  async function tryWrite(step: WriteStep, writer = account): Promise<WriteOutcome> {
    const written = await writer.attempt(step.write(inputs));
    const finding = judge(step, written, inputs);
    findings.push(finding);
    inputs.findings.set(step, finding);
    return written;
  }
  async function tryIfPossible(step: WriteStep): Promise<void> {
    const lacking = step.lacks?.(inputs);
    if (lacking) findings.push({ name: step.name, ...skip(lacking) });
    else if (step.isUseful?.(inputs) !== false) await tryWrite(step);
  }

  if (outcome) findings.push(judge(CREATE, outcome, inputs));
  const start = outcome ?? (await tryWrite(ACTIVATE));
  if (whyStatusUnchanged(start)) return;
  findings.push({ name: "create again", ...(await createAgain(account, samples)) });
  findings.push(...(await readEveryWay(account, start.unverified)));

  const canPatch = !whyNoEffect(await tryWrite(FIRST_PATCH));
  if (canPatch) for (const step of OTHER_PATCHES) await tryIfPossible(step);
  const canReplace = !whyNoEffect(await tryWrite(REPLACE));
  if (!canPatch && !canReplace) return;
  inputs.update = canPatch ? "patch" : "replace";

  const deactivation = await tryWrite(DEACTIVATE);
  const activeFlag = inputs.findings.get(DEACTIVATE)?.needs?.activeFlag;
  // A dialect that cannot deactivate the account must not activate it again.
  if (whyStatusUnchanged(deactivation) && !activeFlag) return;
  account.state.quirks = account.quirks;
  await tryWrite(REACTIVATE, activeFlag ? withQuirks(account, { activeFlag }) : account);
  run.isComplete = true;
}

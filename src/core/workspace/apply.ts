// Carrying a plan out, for `apply` and `github apply` alike.

import { join } from "node:path";
import { command } from "../../lib/command-line.ts";
import { writeAtomically } from "../../lib/files.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import { type Ledger, openLedger } from "../apply/ledger.ts";
import { runPlan } from "../apply/run.ts";
import { scratchFolder } from "../config/scratch.ts";
import type { Result } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Provenance } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";
import { formatState } from "../state/format.ts";
import { formatHistory, historyFileOf } from "../state/history.ts";
import { notify, printProblems } from "../terminal/output.ts";
import { startProgress } from "../terminal/progress.ts";
import type { Workspace } from "./workspace.ts";

/** Keeps a copy of what could not be saved, and returns the error that says so. */
function saveRecoveryCopy(config: Config, unsaved: Ledger): Problem {
  const recover = `Fix the cause, then run ${command("apply")} again. Nothing is lost: the next apply finishes this one.`;
  try {
    const folder = scratchFolder(config.file, "unsaved", new Date().toISOString().replaceAll(":", "-"));
    const file = join(folder, "totango.state.json");
    writeAtomically(file, formatState(unsaved.state));
    writeAtomically(historyFileOf(file), formatHistory(unsaved.history));
    return error(`the result of this run is not saved; a copy is in ${file}`, recover);
  } catch (cause) {
    return error(`the result of this run is not saved, and no copy could be kept (${messageOf(cause)})`, recover);
  }
}

function postponedError(userName: string): Problem {
  const message = `${userName} should have access by now, but a limit under \`policy:\` in the config is reached`;
  return error(message, "Free a seat or remove an admin, or raise the limit.", { userName });
}

/** The plan must be of the state as it was when `workspace.lock` was taken. The last save releases that lock. */
export async function applyPlan(workspace: Workspace, plan: Plan, provenance: Provenance): Promise<Result> {
  const { config, stop } = workspace;
  const { lock } = await workspace.lock();
  const needsTenant = plan.changes.length + plan.awaiting.length > 0 || plan.rebindsFrom !== undefined;
  const tenant = needsTenant ? await workspace.tenant() : undefined;
  const ledger = openLedger(plan, (await workspace.snapshot()).state, provenance.run);
  ledger.state.otherAccounts = plan.records.otherAccounts;

  if (plan.changes.length > 0) notify(`Applying ${count(plan.changes.length, "change")} to ${plan.tenant}.`);
  const progress = startProgress(plan.changes.length, config.tenant.requestsPerMinute);
  // A run that was told to stop is cut short at a deadline, whether or not it has saved.
  const keepCopy = () => printProblems([saveRecoveryCopy(config, ledger)]);
  process.on("exit", keepCopy);
  try {
    const run = { plan, ledger, lock, tenant, config, provenance, notify };
    const { outcomes, stopped, unsaved } = await runPlan({ ...run, signal: stop.signal, onSent: progress.advance });
    const recovery = unsaved.length > 0 ? [saveRecoveryCopy(config, ledger)] : [];
    return { outcomes, problems: [...(plan.postponed ?? []).map(postponedError), ...stopped, ...unsaved, ...recovery] };
  } finally {
    progress.stop();
    process.off("exit", keepCopy);
  }
}

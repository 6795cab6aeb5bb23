// One cut-off, for the job and the terminal alike: a small apply that goes ahead of any other.
import { saveLedger } from "../../core/apply/checkpoints.ts";
import { openLedger } from "../../core/apply/ledger.ts";
import { runPlan } from "../../core/apply/run.ts";
import { parseAddress } from "../../core/edit/people.ts";
import type { Result } from "../../core/model/change.ts";
import type { Attribution } from "../../core/model/history.ts";
import type { Plan } from "../../core/model/plan.ts";
import { emptyState, type State } from "../../core/model/state.ts";
import type { Lock } from "../../core/state/lock.ts";
import { notify } from "../../core/terminal/output.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { removeInvisible } from "../../lib/invisible.ts";
import { error, Failure, type Problem, problemsOf } from "../../lib/problem.ts";
import { cleanText } from "../../lib/text.ts";
import { type CutOffRequest, planCutOff } from "./plan.ts";

export interface CutOff extends Result {
  /** All of the person's, the present one first. */
  addresses: string[];
  reason?: string;
  actor?: string;
}

/** In place of the lock while the state cannot be read or saved. The account is deactivated all the same. */
const UNRECORDED: Lock = { isReleased: true, checkpointMs: 60_000, save: async () => {}, release: async () => {} };

const NOT_RECORDED = error(
  "the cut-off is not in the state or in history, so an apply could give the access back",
  "Fix the cause, and cut them off again. Or merge `isActive: false` for them.",
);

export function readRequest(written: string, reason = ""): CutOffRequest {
  const address = parseAddress(written);
  if (!/^[^\s@,;]+@[^\s@,;]+$/.test(address)) {
    const remedy = "Give one whole address, such as ana@example.com. For several people, run this once for each.";
    throw new Failure(`nobody was cut off: \`${written}\` is not one email address`, remedy);
  }
  return { address, reason: cleanText(removeInvisible(reason)) || undefined };
}

async function lockState(workspace: Workspace): Promise<{ lock: Lock; state: State }> {
  const { lock } = await workspace.lock({ isUrgent: true });
  return { lock, state: (await workspace.snapshot()).state };
}

/**
 * Saves the ended grants before Totango is asked, with the deactivations as begun. Whichever run finishes those then
 * keeps this one's name and reason, even if Totango refuses them now.
 */
async function saveIntent(plan: Plan, state: State, lock: Lock, run: Attribution): Promise<State> {
  const ledger = openLedger(plan, state, run);
  await saveLedger(ledger, lock);
  return ledger.state;
}

/** Throws only if nothing was changed. */
export async function cutOff(request: CutOffRequest, workspace: Workspace, run: Attribution): Promise<CutOff> {
  const { config, stop } = workspace;
  const tenant = await workspace.tenant();
  const unrecorded: Problem[] = [];
  async function withoutState(cause: unknown) {
    stop.signal.throwIfAborted();
    unrecorded.push(...problemsOf(cause), NOT_RECORDED);
    return { lock: UNRECORDED, state: await workspace.snapshot().then(({ state }) => state, emptyState) };
  }

  const locked = await lockState(workspace).catch(withoutState);
  const { plan, addresses } = await planCutOff(request, workspace, locked.state);
  const { lock, state } = await saveIntent(plan, locked.state, locked.lock, run).then(
    (saved) => ({ ...locked, state: saved }),
    withoutState,
  );

  const rest = { ...plan, claimed: [], records: { ...plan.records, endings: [] } };
  const options = { plan: rest, ledger: openLedger(rest, state, run), lock, tenant, config, provenance: { run } };
  const { outcomes, stopped, unsaved } = await runPlan({ ...options, signal: stop.signal, notify, onSent() {} }).catch(
    (cause) => ({
      outcomes: plan.changes.map((change) => ({ change, status: "skipped" as const })),
      stopped: problemsOf(cause),
      unsaved: [],
    }),
  );
  const problems = [...stopped, ...unsaved, ...unrecorded];
  return { addresses, reason: request.reason, actor: run.actor, outcomes, problems };
}

// Sending every change of a plan, and reading them back.
import type { Change, Outcome } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Plan } from "../model/plan.ts";
import { Interrupted } from "../model/problem.ts";
import type { RecordedUser } from "../model/state.ts";
import type { Lock } from "../state/lock.ts";
import type { Tenant } from "../totango/tenant.ts";
import type { Ledger } from "./ledger.ts";
import { inPlanOrder } from "./queue.ts";
import { readBack } from "./read-back.ts";
import { type Sent, sendChange } from "./send.ts";
import { needsReadBack, settle } from "./settle.ts";

export interface Run {
  plan: Plan;
  ledger: Ledger;
  lock: Lock;
  tenant: Tenant;
  config: Config;
  /** The commit being applied, where there is one. */
  commit?: string;
  signal: AbortSignal;
  onSent(change: Change, sent: Sent): void;
  notify(message: string): void;
}

async function confirm(run: Run, sends: Map<Change, Sent>, outcomes: Map<string, Outcome>): Promise<void> {
  const { tenant, config, ledger, signal } = run;
  const canRead = !signal.aborted && tenant.reader.hasReads !== false;
  const changes = canRead
    ? [...sends].filter(([change, sent]) => needsReadBack(change, sent)).map(([change]) => change)
    : [];
  const mayLag = (change: Change) => sends.get(change)?.kind === "accepted";
  const known = { addsTeams: config.tenant.addsTeams, state: ledger.state };
  const readings = await readBack(changes, mayLag, tenant, known, signal);
  for (const [change, sent] of sends) {
    const found = readings.get(change.userName);
    // A read that was cut short by a signal says nothing against the write.
    const reading = found instanceof Interrupted ? undefined : found;
    outcomes.set(change.userName, settle({ change, sent, reading, ledger, tenant, config }));
  }
}

async function isDisabled(userName: string, { reader }: Tenant): Promise<boolean> {
  const live = await reader.find(userName).catch(() => undefined);
  return live?.fields.isActive === false;
}

export async function sendAll(run: Run, outcomes: Map<string, Outcome>): Promise<void> {
  const { plan, ledger, tenant, config, signal } = run;
  const recordedFor = ({ userName }: Change) => ledger.state.users.get(userName) as RecordedUser;
  const arrivals = new Set(plan.changes.filter(({ movedFrom }) => movedFrom).map(({ userName }) => userName));
  // Old accounts that no earlier run of ours can have closed.
  const untouched = new Set(
    plan.changes.flatMap(({ userName, movedTo, fields }) => (movedTo && !fields[0]?.unsure ? userName : [])),
  );
  const sends = new Map<Change, Sent>();
  for (const change of plan.awaiting) {
    sends.set(change, {
      kind: "accepted",
      reason: "",
      inDoubt: false,
      isOld: true,
      adopted: recordedFor(change).accepted === "adopted",
    });
  }

  async function send(change: Change): Promise<Sent> {
    const unsent = (reason: string): Sent => ({ kind: "unsent", reason, inDoubt: false });
    if (signal.aborted) return unsent("the run stopped first");
    if (change.movedTo && arrivals.has(change.movedTo) && outcomes.get(change.movedTo)?.status !== "done") {
      return unsent(`the old account stays until ${change.movedTo} exists`);
    }
    if (change.movedFrom && untouched.has(change.movedFrom) && (await isDisabled(change.movedFrom, tenant))) {
      const remedy = "If they should have access, remove `previously`";
      return unsent(`${change.movedFrom} was disabled by hand, and a new account would undo that. ${remedy}`);
    }
    const isProtected = config.safety.protected.includes(change.userName);
    return sendChange({ change, recorded: recordedFor(change), tenant, isProtected });
  }

  await inPlanOrder(plan.changes, async (change) => {
    const sent = await send(change);
    if (sent.kind === "accepted") ledger.accept(change, sent.adopted === true);
    run.onSent(change, sent);
    // The old account of a move is closed only once the new one is seen to exist.
    if (change.movedFrom) await confirm(run, new Map([[change, sent]]), outcomes);
    else if (needsReadBack(change, sent)) sends.set(change, sent);
    else outcomes.set(change.userName, settle({ change, sent, ledger, tenant, config }));
  });
  await confirm(run, sends, outcomes);
}

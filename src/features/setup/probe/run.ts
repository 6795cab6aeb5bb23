// A probe from start to end: whatever happens in between, the account is deactivated and a report comes back.

import type { TenantConfig } from "../../../core/model/config.ts";
import { notify } from "../../../core/terminal/output.ts";
import { STOP_SIGNALS } from "../../../core/terminal/signals.ts";
import type { Exchange } from "../../../core/totango/caller.ts";
import type { Tenant } from "../../../core/totango/tenant.ts";
import { connect } from "../../../core/workspace/tenant.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { Failure, problemsOf } from "../../../lib/problem.ts";
import { type Check, type CheckResult, fail } from "../result.ts";
import { type AccountState, openAccount } from "./account.ts";
import { connectionFindings } from "./connection.ts";
import { checkFor, type ProbeFinding } from "./finding.ts";
import { betterRun, dialectResult, tenantSection } from "./recommend.ts";
import { cleanUp } from "./steps/cleanup.ts";
import { type ProbeProgress, runSteps } from "./steps/sequence.ts";
import { type ProbeCall, scrubber, transcriptOf } from "./transcript.ts";

/** Totango allows 100 a minute. The rest is kept for the clean-up. */
const MAX_CALLS = 70;

export interface ProbeReport {
  address: string;
  /** The config as it stands is safe to use. */
  ok: boolean;
  checks: Check[];
  /** The `tenant:` section that suits the server. Null if the probe ended before it knew. */
  tenant: Partial<TenantConfig> | null;
  /** Whether that differs from the config's. */
  isChanged: boolean;
  calls: ProbeCall[];
}

interface ProbeEnding {
  exchanges: Exchange[];
  /** Why the probe was cut short. */
  stopped?: CheckResult;
  cleanup?: CheckResult;
}

function stoppedBy(cause: unknown): CheckResult {
  const [problem] = problemsOf(cause);
  return fail(problem?.message ?? "", problem?.remedy);
}

async function runStepsAndCleanUp(progress: ProbeProgress, workspace: Workspace): Promise<ProbeEnding> {
  const { state } = progress;
  const exchanges: Exchange[] = [];
  const connections: Tenant[] = [];
  let stop = new AbortController();
  let isCleaningUp = false;

  const cutShort = (why: string, remedy: string) => isCleaningUp || stop.abort(new Failure(why, remedy));
  function onExchange(exchange: Exchange): void {
    if (exchanges.push(exchange) < MAX_CALLS) return;
    const remedy = "Totango fails often, or is large and cannot be searched by address.";
    cutShort(`the probe stopped at its limit of ${MAX_CALLS} calls`, remedy);
  }
  // Unlike an apply, this sets no deadline: nothing would deactivate the account later.
  function onSignal(signal: string): void {
    notify(`Stopping. Wait for the last line: if this run is killed first, disable ${state.address} by hand.`);
    cutShort(`the probe was interrupted by ${signal}`, "Probe again.");
  }
  async function connection(): Promise<Tenant> {
    const current = connections.at(-1);
    if (current && !stop.signal.aborted) return current;
    if (current) stop = new AbortController();
    const tenant = await connect(workspace, stop, onExchange);
    connections.push(tenant);
    return tenant;
  }

  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  try {
    const tenant = await connection();
    const stopped = await runSteps(progress, tenant, workspace, stop.signal).then(() => undefined, stoppedBy);
    isCleaningUp = true;
    const reopen = async () => openAccount(await connection(), state, state.quirks, stop.signal);
    return { exchanges, stopped, cleanup: await cleanUp(reopen, state) };
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    for (const tenant of connections) await tenant.close();
  }
}

export async function runProbe(address: string, workspace: Workspace): Promise<ProbeReport> {
  const { config } = workspace;
  const { tenant } = config;
  const quirks = { dialect: tenant.dialect, activeFlag: tenant.activeFlag };
  const state: AccountState = {
    address,
    config,
    isOurs: false,
    hasReads: true,
    ids: new Set(),
    addedTeams: [],
    quirks,
  };
  const progress: ProbeProgress = { state, findings: [], runs: [] };
  const { exchanges, stopped, cleanup } = await runStepsAndCleanUp(progress, workspace);

  const [first, second] = progress.runs;
  const best = first && betterRun(first, second);
  const findings: ProbeFinding[] = [
    // Until an account is made, the URL may be wrong, and what it answered says nothing of the tenant.
    ...(best ? [...connectionFindings(exchanges, tenant), ...progress.findings] : []),
    best && !stopped && { name: "dialect", ...dialectResult(best, progress.runs, tenant) },
    ...(best?.findings ?? []),
    stopped && { name: "probe", ...stopped },
    cleanup && { name: "clean-up", ...cleanup },
  ].filter((finding) => typeof finding === "object");

  const scrub = scrubber(address, progress.manager ? [progress.manager] : [], exchanges);
  const checks = findings.map((finding) => checkFor(tenant, { ...finding, detail: scrub(finding.detail) }));
  const written = tenantSection(workspace.written.tenant);
  const advised = tenantSection(Object.assign({ ...workspace.written.tenant }, ...findings.map(({ needs }) => needs)));
  const isSettled = best?.isComplete === true && !stopped;
  return {
    address,
    ok: checks.every(({ status }) => status !== "failed"),
    checks,
    tenant: isSettled ? advised : null,
    isChanged: isSettled && JSON.stringify(advised) !== JSON.stringify(written),
    calls: transcriptOf(exchanges, address, scrub),
  };
}

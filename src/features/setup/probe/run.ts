// A probe from start to end: whatever happens in between, the account is closed and a report comes back.

import { notify } from "../../../core/terminal/output.ts";
import type { Exchange } from "../../../core/totango/caller.ts";
import type { Tenant } from "../../../core/totango/tenant.ts";
import { connect } from "../../../core/workspace/tenant.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { Failure, problemsOf } from "../../../lib/problem.ts";
import { type Known, openAccount } from "./account.ts";
import { wireFindings } from "./connection.ts";
import { checkFor, type Finding, failed } from "./finding.ts";
import { betterOf, dialectFinding, sectionOf } from "./recommend.ts";
import { closeAccount } from "./steps/cleanup.ts";
import { conduct, type Trial } from "./steps/sequence.ts";
import { scrubber, transcriptOf } from "./transcript.ts";
import type { ProbeReport } from "./types.ts";

/** Totango allows 100 a minute. The rest is kept for closing the account. */
const MOST_CALLS = 70;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

interface Ending {
  exchanges: Exchange[];
  /** Why the probe was cut short. */
  stopped?: Finding;
  closed?: Finding;
}

function stoppedBy(cause: unknown): Finding {
  const [problem] = problemsOf(cause);
  return failed("probe", problem?.message ?? "", problem?.remedy);
}

async function conductAndClose(trial: Trial, workspace: Workspace): Promise<Ending> {
  const { known } = trial;
  const exchanges: Exchange[] = [];
  const connections: Tenant[] = [];
  let stop = new AbortController();
  let isClosing = false;

  const cutShort = (why: string, remedy: string) => isClosing || stop.abort(new Failure(why, remedy));
  function onExchange(exchange: Exchange): void {
    if (exchanges.push(exchange) < MOST_CALLS) return;
    cutShort(
      `the probe stopped at its limit of ${MOST_CALLS} calls`,
      "The tenant fails often, or is large and cannot be searched by address.",
    );
  }
  // Unlike an apply, this sets no deadline: nothing would close the account later.
  function onSignal(signal: string): void {
    notify(`Stopping. Wait for the last line: if this run is killed first, disable ${known.address} by hand.`);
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

  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    const tenant = await connection();
    const stopped = await conduct(trial, tenant, workspace, stop.signal).then(() => undefined, stoppedBy);
    isClosing = true;
    const reopen = async () => openAccount(await connection(), known, known.quirks, stop.signal);
    return { exchanges, stopped, closed: await closeAccount(reopen, known) };
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    for (const tenant of connections) await tenant.close();
  }
}

export async function runProbe(address: string, workspace: Workspace): Promise<ProbeReport> {
  const { tenant } = workspace.config;
  const quirks = { dialect: tenant.dialect, activeFlag: tenant.activeFlag };
  const known: Known = { address, isOurs: false, hasReads: true, ids: new Set(), addedTeams: [], quirks };
  const trial: Trial = { known, findings: [], lives: [] };
  const { exchanges, stopped, closed } = await conductAndClose(trial, workspace);

  const [first, second] = trial.lives;
  const best = first && betterOf(first, second);
  const findings = [
    // Until an account is made, the URL may be wrong, and what it answered says nothing of the tenant.
    ...(best ? [...wireFindings(exchanges, tenant), ...trial.findings] : []),
    best && !stopped && dialectFinding(best, trial.lives, tenant),
    ...(best?.findings ?? []),
    stopped,
    closed,
  ].filter((finding) => typeof finding === "object");

  const scrub = scrubber(address, trial.manager ? [trial.manager] : [], exchanges);
  const checks = findings.map((finding) => checkFor(tenant, { ...finding, detail: scrub(finding.detail) }));
  const written = sectionOf(workspace.written.tenant);
  const advised = sectionOf(Object.assign({ ...workspace.written.tenant }, ...findings.map(({ needs }) => needs)));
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

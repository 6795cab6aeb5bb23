// An apply inside the test's process, from the same parts as the command, but with waits of milliseconds.
import { openLedger } from "../../src/core/apply/ledger.ts";
import { runPlan } from "../../src/core/apply/run.ts";
import { hasWork } from "../../src/core/model/plan.ts";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { lockStore } from "../../src/core/state/lock.ts";
import { openTenant } from "../../src/core/totango/tenant.ts";
import { planWorkspace } from "../../src/core/workspace/plan.ts";
import { openWorkspace } from "../../src/core/workspace/workspace.ts";

const QUICK = { timeoutMs: 10_000, backoffMs: 1, windowMs: 50, graceMs: 20, lagMs: [1] };
const notify = () => {};

export function connect(config, { stop = new AbortController(), timing = {} } = {}) {
  const { url } = config.tenant;
  const credentials = { variable: "TOTANGO_USERNAME", ...SANDBOX_LOGIN };
  const tokenUrl = new URL("/oauth2/api/v1/token", url).href;
  return openTenant(config, {
    url,
    tokenUrl,
    credentials,
    useProxy: false,
    stop,
    notify,
    timing: { ...QUICK, ...timing },
  });
}

export async function planIn(folder, today?, refresh = false) {
  const workspace = openWorkspace({ config: folder.path("totango.yaml"), today });
  const { store } = await workspace.storage();
  const { state } = await workspace.snapshot();
  const tenant = refresh && connect(workspace.config);
  const plan = await planWorkspace({ ...workspace, tenant: async () => tenant }, { refresh });
  if (tenant) await tenant.close();
  return { config: workspace.config, store, state, plan };
}

/** While `isDead` returns true, nothing reaches the disk, as after kill -9. */
export async function applyIn(
  folder,
  {
    today,
    refresh,
    stop = new AbortController(),
    isDead = () => false,
    timing,
    checkpointMs = 2000,
    adjust = (plan) => plan,
  } = {},
) {
  const { config, store, state, plan: whole } = await planIn(folder, today, refresh);
  const plan = adjust(whole);
  if (!hasWork(plan, state)) return { plan, outcomes: [], stopped: [] };
  const write = (holder, update) => store.write(holder, isDead() ? { release: update.release } : update);
  const lock = await lockStore({ ...store, write, checkpointMs }, stop, notify);
  const tenant = connect(config, { stop, timing });
  try {
    const ledger = openLedger(plan, state, {});
    return {
      plan,
      ...(await runPlan({
        plan,
        ledger,
        lock,
        tenant,
        config,
        provenance: { run: {} },
        signal: stop.signal,
        notify,
        onSent() {},
      })),
    };
  } finally {
    await lock.release();
    await tenant.close();
  }
}

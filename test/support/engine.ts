// An apply inside the test's process, from the same parts as the command, but with waits of milliseconds.
import { hasWork, openLedger } from "../../src/apply/ledger.ts";
import { runPlan } from "../../src/apply/run.ts";
import { planOf } from "../../src/commands/steps/planning.ts";
import { loadProject, readRoster } from "../../src/commands/steps/project.ts";
import { readState } from "../../src/commands/steps/storage.ts";
import { SANDBOX_LOGIN } from "../../src/sandbox/gate.ts";
import { fileStore } from "../../src/state/file-store.ts";
import { lockStore } from "../../src/state/lock.ts";
import { openTenant } from "../../src/totango/tenant.ts";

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

export async function planIn(folder, today?) {
  const project = loadProject({ config: folder.path("totango.yaml"), today });
  const store = fileStore(project.config.state.file);
  const { state } = await readState(project, { store });
  return { config: project.config, store, state, plan: planOf(project, readRoster(project), state) };
}

/** While `isDead` returns true, nothing reaches the disk, as after kill -9. */
export async function applyIn(
  folder,
  { today, stop = new AbortController(), isDead = () => false, timing, checkpointMs = 2000 } = {},
) {
  const { config, store, state, plan } = await planIn(folder, today);
  if (plan.blocks.length > 0 || !hasWork(plan, state)) return { plan, outcomes: [], stopped: [] };
  const write = (holder, update) => store.write(holder, isDead() ? { release: update.release } : update);
  const lock = await lockStore({ ...store, write, checkpointMs }, stop, notify);
  const tenant = connect(config, { stop, timing });
  try {
    const ledger = openLedger(plan, state, () => ({}));
    return {
      plan,
      ...(await runPlan({ plan, ledger, lock, tenant, config, signal: stop.signal, notify, onSent() {} })),
    };
  } finally {
    await lock.release();
    await tenant.close();
  }
}

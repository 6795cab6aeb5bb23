// One `apply --yes`, through the command's own functions, on a workspace that is in memory.
import { planToApply } from "../../src/cli/apply-plan.ts";
import { parseConfig } from "../../src/core/config/config.ts";
import { hasWork, heldOutcomes } from "../../src/core/model/plan.ts";
import { SANDBOX_LOGIN } from "../../src/core/sandbox/gate.ts";
import { parseState } from "../../src/core/state/format.ts";
import { lockStore } from "../../src/core/state/lock.ts";
import { openTenant } from "../../src/core/totango/tenant.ts";
import { parseUserFiles } from "../../src/core/users/user-files.ts";
import { applyPlan } from "../../src/core/workspace/apply.ts";
import { Failure } from "../../src/lib/problem.ts";
import { checkoutOf, dateOf } from "./company.ts";

/** Below a file, so that a run which cannot save finds no room on the real disk for its copy. */
const CONFIG_FILE = `${process.execPath}/totango.yaml`;
const configs = new Map();
const notify = () => {};

function settingsOf(text, day) {
  if (configs.size > 5000) configs.clear();
  if (!configs.has(text)) configs.set(text, parseConfig(text, CONFIG_FILE));
  return { ...configs.get(text), today: dateOf(day), locate: () => ({}) };
}

export function openWorkspace(company, disk, { store, transport, stop }) {
  const { texts, config: text } = checkoutOf(company);
  const settings = settingsOf(text, company.day);
  const { config } = settings;
  const userFiles = { ...parseUserFiles(texts.keys(), (file) => texts.get(file), settings), locate: () => ({}) };
  const snapshot = { state: parseState(disk.state, "state") };
  const tenant = openTenant(config, {
    url: config.tenant.url,
    tokenUrl: `https://api.totango.com${company.sandbox.quirks.prefix}/oauth2/api/v1/token`,
    credentials: { variable: "TOTANGO_USERNAME", ...SANDBOX_LOGIN },
    stop,
    notify,
    transport,
  });
  let lock = null;
  return {
    ...settings,
    stop,
    uncheckedUserFiles: () => userFiles,
    storage: async () => ({ store }),
    snapshot: async () => snapshot,
    tenant: async () => tenant,
    async lock() {
      lock ??= await lockStore(store, stop, notify);
      return { lock, isStale: false };
    },
    close: async () => lock?.release(),
  };
}

/** The steps of `planAndApply` in cli/apply.ts, less what it prints and asks. */
export async function runApply(workspace, refresh, onPlan) {
  try {
    const prepared = await planToApply(workspace, { refresh }, Promise.resolve({ run: {} }));
    const { plan, blocked, provenance, leaversWithAccess: isRemovalsOnly } = prepared;
    onPlan(prepared);
    const sendsNothing = isRemovalsOnly && plan.changes.length === 0;
    const isIdle = sendsNothing || !hasWork(plan, (await workspace.snapshot()).state);
    const sent = isIdle ? { outcomes: [], problems: [] } : await applyPlan(workspace, plan, provenance);
    const outcomes = [...sent.outcomes, ...heldOutcomes(plan)];
    const problems = [...prepared.problems, ...sent.problems];
    const isGreen = !blocked && problems.length === 0 && outcomes.every(({ status }) => status === "done");
    return { outcomes, problems, isGreen, isSaved: !problems.some(({ message }) => message.includes("is not saved")) };
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    return { outcomes: [], problems: cause.problems };
  } finally {
    await workspace.close();
  }
}

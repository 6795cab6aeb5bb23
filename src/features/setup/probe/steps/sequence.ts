// The probe's steps in order, all but the clean-up.
import type { Config } from "../../../../core/model/config.ts";
import type { LiveUser } from "../../../../core/model/user.ts";
import { NoReads } from "../../../../core/totango/queries.ts";
import type { Tenant } from "../../../../core/totango/tenant.ts";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { Failure, messageOf } from "../../../../lib/problem.ts";
import { fail, warn } from "../../result.ts";
import { type AccountState, inOtherDialect, openAccount } from "../account.ts";
import { isProbeAccount } from "../address.ts";
import type { ProbeFinding } from "../finding.ts";
import { hasPassed } from "../recommend.ts";
import { pickSampleValues } from "../sample-values.ts";
import { adoptEarlierAccount, type CreateResult, createAccount } from "./create.ts";
import { type LifecycleRun, runLifecycle } from "./lifecycle.ts";

/** Where the list shows no teams, this many accounts are read alone for theirs. */
const READ_ALONE = 3;

/** Filled in as the probe goes, so that one which is cut short can still clean up and say what it found. */
export interface ProbeProgress {
  state: AccountState;
  /** Those that hold whatever the dialect. */
  findings: ProbeFinding[];
  runs: LifecycleRun[];
  manager?: LiveUser;
}

/** One page of other people. It is read even with `reads: false`, since that too is an assumption to settle. */
async function readOtherAccounts(progress: ProbeProgress, tenant: Tenant, config: Config, signal: AbortSignal) {
  try {
    const { reader } = tenant.assuming({ reads: true });
    const { users } = await reader.page(1);
    const detail = "Totango can be read, but `reads: false` keeps an apply from checking its work";
    if (!config.tenant.reads) progress.findings.push({ name: "reads", ...warn(detail, "Remove that line.") });
    const others = users.filter((user) => user.userName !== progress.state.address && !isProbeAccount(user));
    for (const [index, user] of others.slice(0, READ_ALONE).entries()) others[index] = await reader.whole(user);
    return others;
  } catch (cause) {
    signal.throwIfAborted();
    if (!(cause instanceof Failure) || (config.tenant.reads && !(cause instanceof NoReads))) throw cause;
    progress.state.hasReads = false;
    const remedy = "No write can be confirmed, and `import` and `drift` cannot work. If you accept that, set";
    progress.findings.push({ name: "reads", ...fail(messageOf(cause), remedy), needs: { reads: false } });
    return [];
  }
}

/** Adds the run to the progress first, and fills it in as it goes. */
async function tryDialect(progress: ProbeProgress, created: CreateResult): Promise<LifecycleRun> {
  const run = { quirks: created.account.quirks, findings: [], isComplete: false };
  progress.runs.push(run);
  await runLifecycle(run, created);
  return run;
}

export async function runSteps(progress: ProbeProgress, tenant: Tenant, workspace: Workspace, signal: AbortSignal) {
  await tenant.signIn();
  const listed = await readOtherAccounts(progress, tenant, workspace.config, signal);
  const samples = pickSampleValues(listed, workspace.userFiles().users, workspace.config, tenant.owner);
  progress.manager = listed.find(({ userName }) => userName === samples.manager);

  const account = openAccount(tenant, progress.state, progress.state.quirks, signal);
  const created = (await adoptEarlierAccount(account)) ? { account, samples } : await createAccount(account, samples);
  if (created.finding) progress.findings.push(created.finding);
  const first = await tryDialect(progress, created);
  // If the configured dialect could not even create, the first run was in the other one already.
  if (hasPassed(first) || created.account !== account) return;
  await tryDialect(progress, { account: inOtherDialect(account), samples: created.samples });
}

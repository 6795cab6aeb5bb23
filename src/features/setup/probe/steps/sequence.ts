// The probe's steps in order, all but the last.

import type { LiveUser } from "../../../../core/model/user.ts";
import { NoReads } from "../../../../core/totango/reads.ts";
import type { Tenant } from "../../../../core/totango/tenant.ts";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { Failure, messageOf } from "../../../../lib/problem.ts";
import { type Known, openAccount } from "../account.ts";
import { isProbeAccount } from "../address.ts";
import { type Finding, failed, warning } from "../finding.ts";
import { isFlawless } from "../recommend.ts";
import { borrow } from "../sample-values.ts";
import { createAccount, otherThan, recognise } from "./create.ts";
import { type Life, live } from "./lifecycle.ts";

/** Where the list shows no teams, this many accounts are read alone for theirs. */
const READ_ALONE = 3;

/** Filled in as the probe goes, so that one which is cut short can still close its account and say what it found. */
export interface Trial {
  known: Known;
  /** Those that hold whatever the dialect. */
  findings: Finding[];
  lives: Life[];
  manager?: LiveUser;
}

/** One page of other people. It is read even with `reads: false`, since that too is an assumption to settle. */
async function survey(trial: Trial, tenant: Tenant, { config }: Workspace, signal: AbortSignal): Promise<LiveUser[]> {
  try {
    const { reads, reader } = tenant.assuming({ reads: true });
    const { users } = await reads.page(1);
    if (!config.tenant.reads)
      trial.findings.push(
        warning(
          "reads",
          "the tenant can be read, but `reads: false` keeps an apply from checking its work",
          "Remove that line.",
        ),
      );
    const others = users.filter((user) => user.userName !== trial.known.address && !isProbeAccount(user));
    for (const [index, user] of others.slice(0, READ_ALONE).entries()) others[index] = await reader.whole(user);
    return others;
  } catch (cause) {
    signal.throwIfAborted();
    if (!(cause instanceof Failure) || (config.tenant.reads && !(cause instanceof NoReads))) throw cause;
    trial.known.hasReads = false;
    const remedy = "No write can be confirmed, and `import` and `drift` cannot work. If that will do, set";
    trial.findings.push(failed("reads", messageOf(cause), remedy, { reads: false }));
    return [];
  }
}

export async function conduct(trial: Trial, tenant: Tenant, workspace: Workspace, signal: AbortSignal): Promise<void> {
  const { known } = trial;
  await tenant.signIn();
  const listed = await survey(trial, tenant, workspace, signal);
  const wanted = borrow(listed, workspace.userFiles().users, workspace.config, tenant.owner);
  trial.manager = listed.find(({ userName }) => userName === wanted.manager);

  const configured = openAccount(tenant, known, known.quirks, signal);
  const birth = (await recognise(configured)) ? undefined : await createAccount(configured, wanted);
  const { account = configured, borrowed = wanted, findings = [] } = birth ?? {};
  trial.findings.push(...findings);

  const begin = ({ quirks } = account): Life => {
    const life = { quirks, findings: [], isComplete: false };
    trial.lives.push(life);
    return life;
  };
  const first = begin();
  await live(first, account, borrowed, birth?.outcome);
  // A dialect that could not even create has had its turn.
  if (isFlawless(first) || account !== configured) return;
  const other = account.assuming({ dialect: otherThan(account.quirks.dialect) });
  await live(begin(other), other, borrowed);
}

// What the steps of one run share.
import type { Change } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Tenant } from "../totango/tenant.ts";
import type { Facts } from "./attempt.ts";
import type { Evidence } from "./judge.ts";
import type { Ledger } from "./ledger.ts";
import { type Eyes, openEyes } from "./observe.ts";

export interface Context {
  tenant: Tenant;
  eyes: Eyes;
  ledger: Ledger;
  signal: AbortSignal;
  factsOf(change: Change): Facts;
  evidence(): Evidence;
}

export function openContext(config: Config, tenant: Tenant, ledger: Ledger, signal: AbortSignal): Context {
  const { state, before } = ledger;
  const { reader, writer, owner } = tenant;
  const unmet = new Set(state.memory?.unmet);
  const isKnownBlind = !config.tenant.reads || state.hasReads === false;
  const isAccountedFor = (userName: string) => {
    const entry = state.users.get(userName);
    return entry?.isActive === true || entry?.progress?.stage === "accepted" || config.ignore.includes(userName);
  };
  return {
    tenant,
    ledger,
    signal,
    eyes: openEyes(reader, config.tenant.reads && state.hasReads === true),
    factsOf: ({ userName }) => ({
      config,
      recorded: before.get(userName),
      visible: reader.visible,
      isOwner: userName === owner,
      isUnmet: unmet.has(userName),
    }),
    evidence: () => ({ isUrlProven: writer.isUrlProven, isKnownBlind, isAccountedFor }),
  };
}

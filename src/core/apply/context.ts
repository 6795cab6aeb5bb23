// What the steps of one run share.
import type { Change } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Grant } from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import { isImportedOnly, type RecordedUser } from "../model/state.ts";
import { PROFILE_FIELDS } from "../model/user.ts";
import type { Tenant } from "../totango/tenant.ts";
import type { Attempt, Judgement, UserFacts } from "./attempt.ts";
import type { Ledger } from "./ledger.ts";
import { type AccountReader, createAccountReader, type Observation } from "./observe.ts";
import { judge } from "./verify/judge.ts";
import type { Canaries } from "./write/canary.ts";

export interface ApplyContext {
  tenant: Tenant;
  accounts: AccountReader;
  ledger: Ledger;
  signal: AbortSignal;
  factsOf(change: Change): UserFacts;
  /** By all that the run has learnt so far. */
  judge(attempt: Attempt): Judgement;
}

export interface WriteContext extends ApplyContext {
  changes: Change[];
  canaries: Canaries;
  /** Saves the ledger without waiting for a checkpoint. */
  saveNow(): Promise<void>;
  /** The accounts of all creates that an earlier run began, observed together when the first is due. */
  repeatedCreates?: Promise<Map<string, Observation>>;
  /** The same for the patches that need no observation to be decided. */
  plainPatches?: Promise<Map<string, Observation>>;
}

function hasNewFile(recorded: RecordedUser | undefined, grant: Grant | undefined): boolean {
  const wasApplied = PROFILE_FIELDS.some((field) => recorded?.[field] !== undefined) && !isImportedOnly(recorded);
  return !wasApplied || grant?.wasFileDeleted === true;
}

export function createContext(config: Config, tenant: Tenant, ledger: Ledger, signal: AbortSignal): ApplyContext {
  const { state, before } = ledger;
  const { reader, writer, owner } = tenant;
  const predatingState = new Set(state.predatesState);
  const isAccountedFor = (userName: string) => {
    const entry = state.users.get(userName);
    return entry?.isActive === true || entry?.progress?.stage === "accepted" || isIgnored(config, userName);
  };
  const factsOf = ({ userName }: Change): UserFacts => ({
    config,
    recorded: before.get(userName),
    visible: reader.visible,
    isSignedInAccount: userName === owner,
    predatesState: predatingState.has(userName),
    hasNewFile: hasNewFile(ledger.recorded.users.get(userName), state.grants.get(userName)),
  });
  return {
    tenant,
    accounts: createAccountReader(reader, !config.tenant.reads),
    ledger,
    signal,
    factsOf,
    judge: (attempt) => judge(attempt, factsOf(attempt.change), { isUrlProven: writer.isUrlProven, isAccountedFor }),
  };
}

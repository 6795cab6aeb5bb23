// The throwaway account. Every write of the probe goes through here, so none can reach another address.
import type { WriteRequest } from "../../../core/apply/attempt.ts";
import type { Config, TenantConfig } from "../../../core/model/config.ts";
import type { LiveUser } from "../../../core/model/user.ts";
import { QueryRefused } from "../../../core/totango/queries.ts";
import type { Tenant, TotangoClient } from "../../../core/totango/tenant.ts";
import type { WriteResult } from "../../../core/totango/writer.ts";
import { clock } from "../../../lib/clock.ts";
import { Failure } from "../../../lib/problem.ts";
import { orError } from "../or-error.ts";
import { compareWrite, NOT_COMPARED, type WriteComparison } from "./compare.ts";

/** What is known of the account. It outlives a connection, so that an interrupted probe can still deactivate it. */
export interface AccountState {
  address: string;
  config: Config;
  /** `maybe`: a create got no clear answer. */
  isOurs: boolean | "maybe";
  hasReads: boolean;
  /** More than one if a second create made a second account. */
  ids: Set<string>;
  /** Teams that the tenant put it in by itself. */
  addedTeams: string[];
  /** As it was last seen. */
  live?: LiveUser;
  /** Under which it was last written to with success. */
  quirks: Pick<TenantConfig, "dialect" | "activeFlag">;
  /** A write that activates the account got no reply, and so could still land. */
  mayActivateLate?: true;
}

export interface WriteOutcome extends WriteComparison {
  write: WriteRequest;
  /** Under which it was sent. */
  quirks: AccountState["quirks"];
  /** Why the write was not accepted. */
  refusal?: string;
  before?: LiveUser;
  /** Missing if the account was not read, or not found. */
  after?: LiveUser;
}

export type ProbeAccount = ReturnType<typeof openAccount>;

export const DEACTIVATION: WriteRequest = { call: "deactivate", fields: { isActive: false } };

/** Returns a function that reads the whole account, and again for a few seconds until `isExpected` holds. */
function accountReader({ reader }: TotangoClient, state: AccountState, lagMs: number[], signal: AbortSignal) {
  let readsById = false;

  async function read(): Promise<LiveUser | undefined> {
    const byId = readsById && state.live && (await orError(reader.one(state.live), QueryRefused));
    if (byId && !(byId instanceof QueryRefused)) return byId;
    const found = await reader.find(state.address);
    const live = found && (await reader.whole(found));
    // Where it takes a second call to see the whole account, the first can be spared from now on.
    readsById = live !== found;
    return live;
  }

  return async (isExpected: (live: LiveUser | undefined) => boolean) => {
    let live = await read();
    for (const wait of lagMs) {
      if (isExpected(live)) break;
      await clock.sleep(wait, signal);
      live = await read();
    }
    return live;
  };
}

async function sendWrite({ reader, writer }: TotangoClient, state: AccountState, write: WriteRequest) {
  const { address } = state;
  const { call, fields, erased } = write;
  if (call !== "create" && state.isOurs !== true) throw new Error(`${address} is not the probe's to write to`);
  const result = await (call === "replace"
    ? writer.replace(address, fields, state.live?.extras, erased)
    : writer[call](address, fields));
  if (call === "create" && result.kind === "accepted") state.isOurs = true;
  else if (call === "create" && result.isOutcomeUnknown) state.isOurs ||= "maybe";
  if (fields.isActive && result.kind === "no-reply") state.mayActivateLate = true;
  const id = reader.ids.get(address);
  if (id && id !== address && state.isOurs === true) state.ids.add(id);
  return result;
}

export function openAccount(tenant: Tenant, state: AccountState, quirks: AccountState["quirks"], signal: AbortSignal) {
  const client = tenant.assuming({ ...quirks, reads: state.hasReads });
  for (const id of state.ids) client.reader.ids.set(state.address, id);
  const readUntil = accountReader(client, state, tenant.timing.lagMs, signal);
  const send = (write: WriteRequest) => sendWrite(client, state, write);

  /** Reads the whole account, and compares it with how it was. */
  async function outcomeOf(write: WriteRequest, result: WriteResult): Promise<WriteOutcome> {
    signal.throwIfAborted();
    if (result.kind === "no-reply") throw new Failure(`a write got no answer: ${result.reason}`, "Probe again.");
    const { live: before, addedTeams, config } = state;
    const unread = { ...NOT_COMPARED, write, quirks, before };
    if (result.kind !== "accepted") return { ...unread, refusal: result.reason };
    if (!state.hasReads) return { ...unread, unverified: Object.keys(write.fields) };
    const compare = (live: LiveUser) =>
      compareWrite(write, live, { config, before, addedTeams, visible: client.reader.visible });
    // A tenant may not list disabled users.
    const mayVanish = write.call === "deactivate";
    const after = await readUntil((live) => (live ? !compare(live).isIgnored : mayVanish));
    if (!after) return { ...unread, isIgnored: !mayVanish };
    const comparison = compare(after);
    state.live = after;
    addedTeams.push(...comparison.extraTeams);
    return { ...comparison, write, quirks, before, after };
  }

  const attempt = async (write: WriteRequest) => outcomeOf(write, await send(write));
  return { tenant, signal, state, quirks, client, readUntil, send, outcomeOf, attempt };
}

export function withQuirks({ tenant, state, quirks, signal }: ProbeAccount, others: Partial<typeof quirks>) {
  return openAccount(tenant, state, { ...quirks, ...others }, signal);
}

export function inOtherDialect(account: ProbeAccount): ProbeAccount {
  return withQuirks(account, { dialect: account.quirks.dialect === "totango" ? "rfc7644" : "totango" });
}

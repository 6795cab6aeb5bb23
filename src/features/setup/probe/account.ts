// The throwaway account. Every write of the probe goes through here, so none can reach another address.
import type { TenantConfig } from "../../../core/model/config.ts";
import type { LiveUser } from "../../../core/model/user.ts";
import { QueryRefused } from "../../../core/totango/reads.ts";
import type { Tenant, TotangoClient } from "../../../core/totango/tenant.ts";
import type { WriteResult } from "../../../core/totango/writer.ts";
import { clock } from "../../../lib/clock.ts";
import { Failure } from "../../../lib/problem.ts";
import { type Effect, effectOf, nothingSeen, type Write } from "./compare.ts";

/** What is known of the account. It outlives a connection, so that an interrupted probe can still close it. */
export interface Known {
  address: string;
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
  /** A write that opens the account got no reply, and so could still land. */
  mayOpenLate?: true;
}

export interface Outcome extends Effect {
  /** Why the write was not accepted. */
  refusal?: string;
  before?: LiveUser;
  /** Missing if the account was not read, or not found. */
  after?: LiveUser;
}

export interface Account {
  known: Known;
  quirks: Known["quirks"];
  client: TotangoClient;
  assuming(quirks: Partial<Known["quirks"]>): Account;
  look(): Promise<LiveUser | undefined>;
  /** Looks again for a few seconds, until `isShown` holds. */
  lookUntil(isShown: (live: LiveUser | undefined) => boolean): Promise<LiveUser | undefined>;
  send(kind: Kind, write: Write): Promise<WriteResult>;
  /** Reads the whole account, and compares it with how it was. */
  outcomeOf(write: Write, result: WriteResult): Promise<Outcome>;
  attempt(kind: Kind, write: Write): Promise<Outcome>;
}

type Kind = "create" | "patch" | "replace" | "deactivate";

export const CLOSE: Write = { sent: { isActive: false } };

export function openAccount(tenant: Tenant, known: Known, quirks: Known["quirks"], signal: AbortSignal): Account {
  const { address } = known;
  const client = tenant.assuming({ ...quirks, reads: known.hasReads });
  const { reads, reader, writer } = client;
  for (const id of known.ids) reader.ids.set(address, id);
  let readsAlone = false;

  async function lookAlone(): Promise<LiveUser | undefined> {
    if (!readsAlone || !known.live) return undefined;
    return reads.one(known.live).catch((cause) => (cause instanceof QueryRefused ? undefined : Promise.reject(cause)));
  }

  async function look(): Promise<LiveUser | undefined> {
    const alone = await lookAlone();
    if (alone) return alone;
    const found = await reader.find(address);
    const live = found && (await reader.whole(found));
    // Where it takes a second call to see the whole account, the first can be spared from now on.
    readsAlone = live !== found;
    return live;
  }

  async function lookUntil(isShown: (live: LiveUser | undefined) => boolean): Promise<LiveUser | undefined> {
    let live = await look();
    for (const wait of tenant.timing.lagMs) {
      if (isShown(live)) break;
      await clock.sleep(wait, signal);
      live = await look();
    }
    return live;
  }

  async function send(kind: Kind, { sent, erased }: Write): Promise<WriteResult> {
    if (kind !== "create" && known.isOurs !== true) throw new Error(`${address} is not the probe's to write to`);
    const result = await (kind === "replace"
      ? writer.replace(address, sent, known.live?.extras, erased)
      : writer[kind](address, sent));
    if (kind === "create" && result.kind === "accepted") known.isOurs = true;
    else if (kind === "create" && result.inDoubt) known.isOurs ||= "maybe";
    if (sent.isActive && result.kind === "no-reply") known.mayOpenLate = true;
    const id = reader.ids.get(address);
    if (id && id !== address && known.isOurs === true) known.ids.add(id);
    return result;
  }

  async function outcomeOf(write: Write, result: WriteResult): Promise<Outcome> {
    signal.throwIfAborted();
    if (result.kind === "no-reply") throw new Failure(`a write got no answer: ${result.reason}`, "Probe again.");
    const before = known.live;
    if (result.kind !== "accepted") return { ...nothingSeen({ sent: {} }), refusal: result.reason, before };
    if (!known.hasReads) return nothingSeen(write);
    const effectIn = (live: LiveUser) =>
      effectOf(write, before, live, { visible: reader.visible, addedTeams: known.addedTeams });
    // A tenant may not list disabled users.
    const after = await lookUntil((live) => (live ? !effectIn(live).isIgnored : write === CLOSE));
    if (!after) return { ...nothingSeen({ sent: {} }), before, isIgnored: write !== CLOSE };
    const effect = effectIn(after);
    known.live = after;
    known.addedTeams.push(...effect.gained);
    return { ...effect, before, after };
  }

  return {
    known,
    quirks,
    client,
    assuming: (others) => openAccount(tenant, known, { ...quirks, ...others }, signal),
    look,
    lookUntil,
    send,
    outcomeOf,
    attempt: async (kind, write) => outcomeOf(write, await send(kind, write)),
  };
}

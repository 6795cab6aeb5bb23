import { type Change, changeTo } from "../model/change.ts";
import { Failure } from "../model/problem.ts";
import type { LiveUser } from "../model/user.ts";
import { clock } from "../system/clock.ts";
import type { Lookup, Reader } from "../totango/reader.ts";
import type { Tenant } from "../totango/tenant.ts";
import { type Comparison, compare, type Sight } from "./compare.ts";

export type Reading = Failure | (Comparison & { live?: LiveUser });

/**
 * A field that a reply lacks may be hidden, or may not have been written. Other accounts tell which: one page of
 * them if the write shows in another field, and all of them if it would otherwise pass on no evidence.
 */
async function settleUnseen(changes: Change[], lookups: Map<string, Lookup>, sight: Sight, reader: Reader) {
  const open = changes.flatMap((change) => {
    const live = lookups.get(change.userName);
    if (!live || live instanceof Failure || change.fields.every(({ field }) => sight.visible.has(field))) return [];
    const { wrong, unseen, right } = compare(change, live, sight);
    const written = unseen.filter((field) => changeTo(change, field)?.new !== undefined);
    return wrong.length === 0 && written.length > 0 ? { change, written, right } : [];
  });
  if (open.length === 0) return;
  const blind = open.filter(({ right }) => right === 0);
  const fields = new Set((blind.length > 0 ? blind : open).flatMap(({ written }) => written));
  await reader.lookFor([...fields], blind.length > 0 ? Infinity : 1).catch((cause) => {
    if (!(cause instanceof Failure)) throw cause;
    for (const { change } of blind) lookups.set(change.userName, cause);
  });
}

export function isMismatch(change: Change, reading: Reading | undefined): boolean {
  if (!reading || reading instanceof Failure) return false;
  return reading.wrong.length > 0 || (!reading.live && change.action !== "deactivate");
}

/** Reads changes back. Those that `mayLag` are read again for a few seconds while they do not show. */
export async function readBack(
  changes: Change[],
  mayLag: (change: Change) => boolean,
  { reader, timing }: Tenant,
  known: Omit<Sight, "visible">,
  signal: AbortSignal,
): Promise<Map<string, Reading>> {
  const sight = { ...known, visible: reader.visible };
  const readings = new Map<string, Reading>();
  let open = changes;
  for (const wait of [0, ...timing.lagMs]) {
    if (open.length === 0) break;
    if (wait > 0) await clock.sleep(wait, signal);
    const lookups = await reader.findAll(open.map(({ userName }) => userName));
    await settleUnseen(open, lookups, sight, reader);
    for (const change of open) {
      const live = lookups.get(change.userName);
      readings.set(change.userName, live instanceof Failure ? live : { live, ...compare(change, live, sight) });
    }
    open = open.filter((change) => mayLag(change) && isMismatch(change, readings.get(change.userName)));
  }
  return readings;
}

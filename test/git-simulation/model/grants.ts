// Rule 1: a grant for each person. Where the rules leave room, the model knows only the least and the most of it.
import { has, NEVER, only, until } from "./days.ts";
import { accessOf, addressIn, rightsOf } from "./files.ts";

export const BOUNDS = ["least", "most"];

export const noGrants = () => ({
  today: 1,
  /** The days of each right. */
  least: {},
  most: {},
  /** What merges asked for, as far as the files still do. */
  asks: [],
  /** Every address whose file has counted. */
  managed: new Set(),
  /** The addresses that an apply switched on, and none has switched off. */
  inUse: new Set(),
  /** The addresses that have ever been in use. */
  hadAccount: new Set(),
  /** The rights that were surely in force, or that a file denied. Without today, they have ended. */
  begun: new Set(),
  /** The same, but possibly. */
  mayHaveBegun: new Set(),
  /** Each old address, with the next one. */
  movedTo: new Map(),
  /** The addresses that no approval helps, each with the `previously` line that its file had then. */
  barred: new Map(),
  /** Merged offboardings of an old address, which only the pull request can tell of. */
  lateLeavers: new Set(),
  /** Those whose file a merge deleted while another could not be read. */
  waiting: new Set(),
  /** The numbers of the pull requests that were judged, and of those whose approval surely gave something. */
  judgedPulls: new Set(),
  usedPulls: new Set(),
});

/** A copy that shares the merges, which never change. */
export const copyOf = ({ asks, ...rest }) => ({ ...structuredClone(rest), asks: asks.map((ask) => ({ ...ask })) });

export const surelyHas = (grants, right) => has(grants.least[right], grants.today);
export const mayHave = (grants, right) => has(grants.most[right], grants.today);
export const hasEnded = (grants, right) => grants.begun.has(right) && !mayHave(grants, right);
export const hasStarted = (grants, right) => grants.inUse.has(addressIn(right)) && mayHave(grants, accessOf(right));

export function currentAddress(grants, address) {
  return grants.movedTo.has(address) ? currentAddress(grants, grants.movedTo.get(address)) : address;
}

export const oldAddresses = (grants, address) =>
  [...grants.movedTo.keys()].filter((old) => currentAddress(grants, old) === address);

function noteBegun(grants, right) {
  if (grants.least[right] & until(grants.today)) grants.begun.add(right);
  if (grants.most[right]) grants.mayHaveBegun.add(right);
}

export function widen(grants, right, days, bounds = BOUNDS) {
  for (const bound of bounds) grants[bound][right] |= days;
  noteBegun(grants, right);
}

/** What was asked for shrinks along with the grant. */
export function narrow(grants, right, days, bounds = BOUNDS) {
  for (const bound of bounds) {
    grants[bound][right] &= days;
    for (const ask of grants.asks) if (ask.right === right) ask[bound] &= days;
  }
}

export function end(grants, address, bounds = BOUNDS) {
  for (const right of rightsOf([address])) narrow(grants, right, NEVER, bounds);
  if (bounds.includes("most")) grants.begun.add(accessOf(address));
}

export function moveOnTo(grants, today) {
  grants.today = today;
  for (const right of Object.keys(grants.most)) noteBegun(grants, right);
  const rights = new Set([...Object.keys(grants.most), ...grants.asks.map(({ right }) => right)]);
  for (const right of rights) narrow(grants, right, ~(only(today) - 1));
}

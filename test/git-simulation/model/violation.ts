/** A rule that the product broke. */
export class Violation extends Error {}

export function demand(isKept, what) {
  if (!isKept) throw new Violation(what);
}

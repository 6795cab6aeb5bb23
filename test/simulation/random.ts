/** A stream of random choices that one seed always repeats. */
export function seededRandom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) ^ 0x5bd1e995;
  function next() {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  }
  const below = (limit) => Math.floor(next() * limit);
  const pick = (items) => items[below(items.length)];
  return {
    next,
    below,
    pick,
    odds: (share) => next() < share,
    /** One of the values, or with the rest of the odds undefined. */
    maybe: (share, ...values) => (next() < share ? pick(values) : undefined),
  };
}

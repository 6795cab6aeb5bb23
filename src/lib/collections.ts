/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/**
 * `{ ...base, ...changes }`, for code that runs once for each person. On Node 20, adding a key to a spread copy gives
 * every copy its own hidden class, which makes building and reading them about ten times slower.
 */
export function copyWith<Base extends object>(base: Base, changes: Partial<NoInfer<Base>>): Base {
  return Object.assign({}, base, changes);
}

/** `Array.fromAsync`, which Node 20 lacks. */
export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

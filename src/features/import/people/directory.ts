// Finds people by name or by employee id, where a sheet gives no address.
import { wordsOf } from "../words.ts";

export interface DirectoryEntry {
  userName: string;
  id?: string;
  names: string[];
}

export type Directory = ReturnType<typeof directoryOf>;

/** The number that a spreadsheet would make of an id. */
export const asNumber = (id: unknown) => /^0*(\d+)(?:\.0+)?$/.exec(String(id))?.[1];

/** The same for "Lind, Bo" as for "Bo Lind (On Leave)". */
const nameKey = (name: string) =>
  wordsOf(name.replace(/\([^()]*\)/g, ""))
    .sort()
    .join(" ");

function indexBy(people: DirectoryEntry[], keysOf: (person: DirectoryEntry) => (string | undefined)[]) {
  const index = new Map<string | undefined, Set<string>>();
  for (const person of people) {
    for (const key of keysOf(person).filter(Boolean))
      index.set(key, (index.get(key) ?? new Set<string>()).add(person.userName));
  }
  // Two are enough to show that a key is not unique, however many share it.
  return (key?: string) => {
    const [first, second] = index.get(key) ?? [];
    return [first ?? [], second ?? []].flat();
  };
}

export function directoryOf(people: DirectoryEntry[]) {
  const byId = indexBy(people, ({ id }) => [id]);
  const byNumber = indexBy(people, ({ id }) => [asNumber(id)]);
  const byName = indexBy(people, ({ names }) => names.map(nameKey));
  return {
    withId: (id: string) => (byId(id)[0] ? byId(id) : byNumber(asNumber(id))),
    withName: (name: string) => byName(nameKey(name)),
  };
}

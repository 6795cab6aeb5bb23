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
export const nameKey = (name: string) =>
  wordsOf(name.replace(/\([^()]*\)/g, ""))
    .sort()
    .join(" ");

type KeysOf = (person: DirectoryEntry) => (string | undefined)[];

/** At most two people for each key. That shows that it is not unique, however many share it. */
function buildIndex(people: DirectoryEntry[], keysOf: KeysOf): Map<string | undefined, string[]> {
  const index = new Map<string | undefined, string[]>();
  for (const person of people) {
    for (const key of keysOf(person).filter(Boolean)) {
      const known = index.get(key) ?? [];
      if (known.length < 2 && !known.includes(person.userName)) index.set(key, [...known, person.userName]);
    }
  }
  return index;
}

/** The index is built when it is first needed. For most lists, that is never. */
function indexBy(people: DirectoryEntry[], keysOf: KeysOf): (key?: string) => string[] {
  let index: Map<string | undefined, string[]> | undefined;
  return (key) => {
    index ??= buildIndex(people, keysOf);
    return index.get(key) ?? [];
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

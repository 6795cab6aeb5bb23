// Which people, teams and roles a text names.
import { parseAddress } from "../../../core/edit/people.ts";
import { closest } from "../../../core/input/suggest.ts";
import { searchText, spellingsOf } from "../search-text.ts";

export interface Searchable {
  userName: string;
  names: string[];
  oldAddresses: string[];
}

const MOST_SUGGESTIONS = 5;

const wordsOf = (text: string) => searchText(text).match(/[\p{L}\p{N}]+/gu) ?? [];
const localPart = (address: string) => address.split("@")[0] ?? "";
const namesOf = ({ userName, names }: Searchable) => [...names, localPart(userName)];

export const sameName = (name: string, typed: string) => spellingsOf(name.trim()).includes(searchText(typed).trim());

/** The people who match best: a whole address hides the rest, and so does a whole word for part of one. */
export function findPeople<Person extends Searchable>(text: string, people: Person[], allowsParts: boolean): Person[] {
  const address = parseAddress(text);
  const wanted = address.includes("@") ? [] : wordsOf(text);
  const hasEvery = (person: Person, matches: (word: string, part: string) => boolean) => {
    const words = namesOf(person).flatMap(spellingsOf).flatMap(wordsOf);
    return wanted.length > 0 && wanted.every((part) => words.some((word) => matches(word, part)));
  };
  const tests: ((person: Person) => boolean)[] = [
    ({ userName }) => userName === address,
    ({ oldAddresses }) => oldAddresses.includes(address),
    (person) => hasEvery(person, (word, part) => word === part),
    (person) => allowsParts && hasEvery(person, (word, part) => word.startsWith(part)),
  ];
  for (const test of tests) {
    const found = people.filter(test);
    if (found.length > 0) return found;
  }
  return [];
}

/** Addresses, teams and roles that the text may be a typo for. The domain is left out, since everyone shares it. */
export function nearMatches(text: string, people: Searchable[], groups: string[]): string[] {
  const written = searchText(localPart(parseAddress(text)));
  if (written === "") return [];
  const spellings = (names: string[]) => names.flatMap((name) => [searchText(name), ...wordsOf(name)]);
  const candidates = [
    ...groups.map((name) => ({ name, spellings: spellings([name]) })),
    ...people.map((person) => ({ name: person.userName, spellings: spellings(namesOf(person)) })),
  ];
  const best = closest(written, new Set(candidates.flatMap((candidate) => candidate.spellings)));
  const near = candidates.filter((candidate) => best !== undefined && candidate.spellings.includes(best));
  return [...new Set(near.map(({ name }) => name))].slice(0, MOST_SUGGESTIONS);
}

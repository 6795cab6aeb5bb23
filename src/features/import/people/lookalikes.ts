// Whom a row may be about, when its address is nobody's: by employee number, by name, or by a mistyped domain.
import { isTypoFor } from "../../../core/input/suggest.ts";
import { type DesiredUser, fullName } from "../../../core/model/user.ts";
import { groupBy } from "../../../lib/collections.ts";
import type { ImportContext } from "../types.ts";
import { wordsOf } from "../words.ts";
import { asNumber, type DirectoryEntry, nameKey } from "./directory.ts";
import { domainOf, type StaffRecord } from "./records.ts";

/** More than this share a placeholder such as TBD, and to compare them all with each other would take minutes. */
const MOST_ALIKE = 50;

const namesOf = ({ fields }: DesiredUser) => [fullName(fields), fields.displayName ?? ""].filter(Boolean);
const idKey = (id: unknown) => (id ? (asNumber(id) ?? String(id)) : undefined);
const mailboxOf = (address: string) => address.split("@")[0];

export const entryFromFile = (user: DesiredUser): DirectoryEntry => ({
  userName: user.userName,
  id: user.fields.externalId,
  names: namesOf(user),
});

export function entryFromRow({ userName, profile, names }: StaffRecord): DirectoryEntry {
  return { userName, id: profile.externalId as string | undefined, names };
}

/** Two numbers that differ tell namesakes apart. */
export function idsDiffer({ profile }: StaffRecord, { fields }: DesiredUser): boolean {
  return Boolean(profile.externalId && fields.externalId) && idKey(profile.externalId) !== idKey(fields.externalId);
}

/** A new address often comes with a new family name, but a number that was given out again comes with a whole new one. */
export function namesDiffer({ names }: StaffRecord, user: DesiredUser): boolean {
  const [inRow = [], inFile = []] = [names, namesOf(user)].map((all) => all.flatMap(wordsOf));
  return inRow.length > 0 && inFile.length > 0 && !inRow.some((word) => inFile.includes(word));
}

export type Lookalikes = ReturnType<typeof lookalikesIn>;

/** Among everyone who has a file, or had one. */
export function lookalikesIn({ users, past }: ImportContext) {
  const known = [...users.values(), ...past.deleted.values()];
  const ids = groupBy(known, ({ fields }) => idKey(fields.externalId) ?? "");
  const spellings = known.flatMap((user) => namesOf(user).map((name) => ({ name, user })));
  const names = groupBy(spellings, ({ name }) => nameKey(name));
  const mailboxes = groupBy(known, ({ userName }) => mailboxOf(userName));
  const domains = new Set([...users.keys()].map(domainOf));

  const withId = (id: unknown): DesiredUser[] => (id ? (ids.get(idKey(id) ?? "")?.slice(0, MOST_ALIKE) ?? []) : []);
  function byName(record: StaffRecord): DesiredUser[] {
    const namesakes = record.names
      .flatMap((name) => names.get(nameKey(name))?.slice(0, MOST_ALIKE) ?? [])
      .map(({ user }) => user);
    return namesakes.filter((user) => !idsDiffer(record, user));
  }
  function byTypo({ userName: address }: StaffRecord): DesiredUser[] {
    const sameMailbox = domains.has(domainOf(address)) ? [] : (mailboxes.get(mailboxOf(address)) ?? []);
    return sameMailbox.filter(({ userName }) => isTypoFor(address, userName));
  }
  const of = (record: StaffRecord) => [
    ...new Set([...withId(record.profile.externalId), ...byName(record), ...byTypo(record)]),
  ];
  return { withId, byName, of };
}

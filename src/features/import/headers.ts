// What a header may mean, going by its words alone.
import type { ImportKey } from "../../core/model/config.ts";
import { ideasOf } from "./vocabulary.ts";

/** A key of a user file, or something from which one is worked out. */
export type Meaning = keyof typeof RULES;

const WHOSE = "employee? user?";
const ADDRESS = `${WHOSE} address? primary? id?`;
const WHEN = "employee? employment? date? day?";

/**
 * For each meaning, the ideas that a header must have, and with a question mark those that it may have. Any other idea
 * rules it out, so that Probation End Date is no end date. Earlier patterns are the better match; a bar parts equals.
 */
const RULES = {
  userName: [
    `email work ${ADDRESS}`,
    `email primary ${ADDRESS}`,
    `email ${ADDRESS}`,
    "login email?",
    "user | employee",
  ],
  externalId: ["employee id", "employee code"],
  givenName: [`first name ${WHOSE}`, "first", "first name preferred"],
  familyName: [`last name ${WHOSE}`, "last", "last name preferred"],
  displayName: ["display name", "name full?"],
  /** A name by which reports may know their manager. It is the display name only for want of any other name. */
  fullName: ["employee name? full? | user name full | name payroll | name preferred full? | name last first"],
  title: ["job title employee?", "title work | title employee | title position", "position", "title"],
  license: ["license type?"],
  teams: ["team"],
  managerEmail: ["manager email address? work? | supervisor email address? work?"],
  managerExternalId: ["manager id employee?"],
  /** In any form: an address, a name, an id or a directory's CN=…. */
  manager: ["manager name? full? display? | manager login | supervisor name? full? id? employee?"],
  isAdmin: ["admin"],
  isActive: ["status user? code? | active status? user? employee? | state user?"],
  /** HR's own status, beside that of the account. It often holds the kind of contract as well. */
  employment: ["status employee? employment? position? work? payroll? job? code? | state employee? employment?"],
  /** A yes in it means inactive. */
  closed: [`closed ${WHOSE} | leaving ${WHOSE}`],
  role: ["role"],
  startsOn: [
    `start ${WHEN} work? | first day work? worked? employment?`,
    `hire ${WHEN}`,
    `hire original ${WHEN}`,
    `start contract ${WHEN}`,
  ],
  rehire: [`rehire ${WHEN} last? recent? | start recent ${WHEN} | hire recent ${WHEN} | hire last ${WHEN}`],
  endsOn: [`end ${WHEN} | last day employment? | leaving ${WHEN} last? recent?`],
  /** A date that often ends someone's access, but that is left standing when they stay on. */
  likelyEnd: [
    `end contract ${WHEN} | last day work? worked? date? | last date worked | expiry user? contract? date? | closed ${WHOSE} date?`,
  ],
} satisfies Record<ImportKey, string[]> & Record<string, string[]>;

export const MEANINGS = Object.keys(RULES) as Meaning[];

function fits(ideas: ReadonlySet<string>, pattern: string): boolean {
  const parts = [...pattern.split(" "), "~?"];
  const hasNeeded = parts.every((part) => part.endsWith("?") || ideas.has(part));
  return hasNeeded && [...ideas].every((idea) => parts.includes(idea) || parts.includes(`${idea}?`));
}

/** 0 for the best match, and -1 for none. */
export function rankAs(meaning: Meaning, ideas: ReadonlySet<string>): number {
  const rank = RULES[meaning].findIndex((equals) => equals.split(" | ").some((pattern) => fits(ideas, pattern)));
  return rank >= 0 && ideas.has("~") ? rank + 0.5 : rank;
}

export function mayMean(header: string): Meaning[] {
  const ideas = ideasOf(header);
  return ideas.size === 0 || ideas.has("?") ? [] : MEANINGS.filter((meaning) => rankAs(meaning, ideas) >= 0);
}

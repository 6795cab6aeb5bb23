// What a header may mean, going by its words, and whether the values below it confirm that.

import { closest } from "../../../core/input/suggest.ts";
import type { ImportKey } from "../../../core/model/config.ts";
import { KEY_SPECS, keysWith } from "../../../core/model/keys.ts";
import { wireLicense } from "../../../core/model/license.ts";
import { isNoDate, looksLikeDate } from "../cells/dates.ts";
import { statusWord, yesOrNo } from "../cells/status-words.ts";
import type { SheetColumn } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { isAddress, normalize } from "../words.ts";
import { conceptsOf } from "./vocabulary.ts";

/** A key of a user file, or something from which one is worked out. */
export type ColumnMeaning = keyof typeof RULES | ImportKey;

const WHOSE = "employee? user?";
const ADDRESS = `${WHOSE} address? primary? id?`;
const WHEN = "employee? employment? date? day?";

/**
 * For each meaning, the concepts that a header must have, and with a question mark those that it may have. Any other concept
 * rules it out, so that Probation End Date is no end date. Earlier patterns are the better match; a bar separates equals.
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
  manager: [
    "manager name? full? display? | manager login | manager code | manager id user? position?",
    "supervisor name? full? id? employee? user? position? code? login?",
  ],
  isAdmin: ["admin"],
  /** It tells a directory's guests from its members. */
  userType: ["user type"],
  isActive: ["status user? code? | active status? user? employee? | state user?"],
  /** HR's own status, beside that of the account. It often holds the kind of contract as well. */
  employment: ["status employee? employment? position? work? payroll? job? code? | state employee? employment?"],
  /** A yes in it means inactive. */
  inactive: [`inactive ${WHOSE} | leaving ${WHOSE}`],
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
    `end contract ${WHEN} | last day work? worked? date? | last date worked | expiry user? contract? date? | inactive ${WHOSE} date?`,
  ],
};

export const MEANINGS = [...new Set([...Object.keys(RULES), ...keysWith({ inSheet: true })])] as ColumnMeaning[];

function fits(concepts: ReadonlySet<string>, pattern: string): boolean {
  const parts = [...pattern.split(" "), "~?"];
  const hasNeeded = parts.every((part) => part.endsWith("?") || concepts.has(part));
  return hasNeeded && [...concepts].every((concept) => parts.includes(concept) || parts.includes(`${concept}?`));
}

/** 0 for the best match, and -1 for none. A key that has no rule is known by its own names. */
export function rankAs(meaning: ColumnMeaning, { header, concepts }: Pick<SheetColumn, "header" | "concepts">): number {
  const rules: string[] | undefined = RULES[meaning as keyof typeof RULES];
  if (!rules) {
    const { label, aliases = [] } = KEY_SPECS[meaning as ImportKey];
    return [meaning, label, ...aliases].map(normalize).indexOf(normalize(header));
  }
  const rank = rules.findIndex((equals) => equals.split(" | ").some((pattern) => fits(concepts, pattern)));
  return rank >= 0 && concepts.has("~") ? rank + 0.5 : rank;
}

export function possibleMeanings(header: string): ColumnMeaning[] {
  const concepts = conceptsOf(header);
  return MEANINGS.filter((meaning) => rankAs(meaning, { header, concepts }) >= 0);
}

const holdsYesOrNo = ({ values }: SheetColumn) => values.some((value) => yesOrNo(value, true) !== undefined);

/** So many of a column's values show what it holds. */
export const SAMPLE_SIZE = 100;

type ContentCheck = (column: SheetColumn, context: ImportContext) => boolean;

const holdsDates: ContentCheck = (column, context) =>
  column.concepts.has("date") ||
  !holdsYesOrNo(column) ||
  column.values.some((value) => looksLikeDate(value, context) || /^\d{5}/.test(value));

/** Termination Description, or a plain Termination beside Termination Date, may hold the reason and not the day. */
function describesDate(meaning: ColumnMeaning, column: SheetColumn, context: ImportContext): boolean {
  const isDate = (text: string) => looksLikeDate(text, context) || isNoDate(text) || /^[\d\W]+$/.test(text);
  const holdsText = ({ values }: SheetColumn) => {
    const sample = values.slice(0, SAMPLE_SIZE);
    return sample.filter(isDate).length * 2 < sample.length;
  };
  const isRival = (other: SheetColumn) =>
    other.concepts.has("date") && rankAs(meaning, other) >= 0 && !holdsText(other);
  if (!holdsText(column)) return false;
  const hasRival = context.sheet.columns.some(isRival);
  const isDescription = column.concepts.has("~");
  return column.concepts.has("date") ? isDescription && hasRival : isDescription || hasRival;
}

export const isGuestType = (text: string) => /^(guest|gast|invite|invitado|ospite|convidado)$/.test(normalize(text));

/** State is more often part of an address. */
const holdsStatuses: ContentCheck = ({ values, concepts }) => !concepts.has("state") || values.some(statusWord);

/** Where a header can mean several things, or another product's thing, the values decide. */
export const CONTENT_CHECKS: Partial<Record<ColumnMeaning, ContentCheck>> = {
  userName: ({ values, concepts }) =>
    concepts.has("email") || values.some(isAddress) || (concepts.has("login") && !values[0]),
  fullName: ({ values }) => values.some((value) => /\p{L},? \p{L}/u.test(value) && !statusWord(value)),
  manager: ({ values }) => !values.some((value) => /^(yes|no|true|false)$/i.test(value)),
  isActive: holdsStatuses,
  employment: holdsStatuses,
  inactive: (column, context) =>
    holdsYesOrNo(column) && !(column.concepts.has("leaving") && holdsDates(column, context)),
  userType: ({ values }) => values.some(isGuestType),
  startsOn: (column, context) => !describesDate("startsOn", column, context),
  rehire: (column, context) => holdsDates(column, context) && !describesDate("rehire", column, context),
  // Term alone may be a length of time.
  endsOn: (column, context) =>
    holdsDates(column, context) && !describesDate("endsOn", column, context) && !/^term$/i.test(column.header),
  likelyEnd: (column, context) => {
    const { concepts } = column;
    const mayBeAnyExpiry = concepts.has("expiry") && !concepts.has("user") && !concepts.has("contract");
    // If everyone has a last day worked, it is their latest shift.
    const mayBeLatestShift = concepts.has("worked") && !column.hasGaps;
    return (
      holdsDates(column, context) &&
      !mayBeAnyExpiry &&
      !mayBeLatestShift &&
      !describesDate("likelyEnd", column, context)
    );
  },
  license: ({ values }, { config }) => {
    const known = [...config.policy.licenses, "practitioner", "contributor", "viewer"];
    const isOurs = (name: string) => wireLicense(name, known) ?? closest(name, known);
    return values.length === 0 || values.some((value) => value.split(/[;,|\n]/).some((name) => isOurs(name.trim())));
  },
  role: ({ values }, { config }) => values.some((value) => closest(value, config.roles.keys())),
};

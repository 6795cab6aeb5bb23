// Whether the values in a column bear out what its header says.
import { closest } from "../../core/input/suggest.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { wireLicense } from "../../lib/text.ts";
import { looksLikeDate } from "./dates.ts";
import type { Meaning } from "./headers.ts";
import type { Column } from "./sheet.ts";
import { statusWord, yesOrNo } from "./statuses.ts";
import { isAddress } from "./words.ts";

const holdsAnswers = ({ values }: Column) => values.some((value) => yesOrNo(value, true) !== undefined);

type Test = (column: Column, ideas: ReadonlySet<string>, context: UserFilesContext) => boolean;

const holdsDates: Test = (column, ideas, context) =>
  ideas.has("date") ||
  !holdsAnswers(column) ||
  column.values.some((value) => looksLikeDate(value, context) || /^\d{5}/.test(value));

/** State is more often part of an address. */
const holdsStatuses: Test = ({ values }, ideas) => !ideas.has("state") || values.some(statusWord);

/** Where a header can mean several things, or another product's thing, the values decide. */
export const BORNE_OUT: Partial<Record<Meaning, Test>> = {
  userName: ({ values }, ideas) => ideas.has("email") || values.some(isAddress) || (ideas.has("login") && !values[0]),
  fullName: ({ values }) => values.some((value) => /\p{L},? \p{L}/u.test(value) && !statusWord(value)),
  manager: ({ values }) => !values.some((value) => /^(yes|no|true|false)$/i.test(value)),
  isActive: holdsStatuses,
  employment: holdsStatuses,
  closed: (column, ideas, context) =>
    holdsAnswers(column) && !(ideas.has("leaving") && holdsDates(column, ideas, context)),
  rehire: holdsDates,
  // Term alone may be a length of time.
  endsOn: (column, ideas, context) => holdsDates(column, ideas, context) && !/^term$/i.test(column.header),
  likelyEnd: (column, ideas, context) => {
    const mayBeAnyExpiry = ideas.has("expiry") && !ideas.has("user") && !ideas.has("contract");
    // If everyone has a last day worked, it is their latest shift.
    const mayBeLatestShift = ideas.has("worked") && !column.hasGaps;
    return holdsDates(column, ideas, context) && !mayBeAnyExpiry && !mayBeLatestShift;
  },
  license: ({ values }, _, { config }) => {
    const known = [...config.policy.licenses, "practitioner", "contributor", "viewer"];
    const isOurs = (name: string) => wireLicense(name, known) ?? closest(name, known);
    return values.length === 0 || values.some((value) => value.split(/[;,|\n]/).some((name) => isOurs(name.trim())));
  },
  role: ({ values }, _, { config }) => values.some((value) => closest(value, config.roles.keys())),
};

// Who reviews whom.

import { parseAddress } from "../../../../core/edit/people.ts";
import { isIgnored } from "../../../../core/model/ignore.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  declaredFields,
  isAway,
  isLeaving,
  managerFinder,
  startsLater,
} from "../../../../core/model/user.ts";
import { Failure } from "../../../../lib/problem.ts";
import type { AddressBook } from "../../addresses.ts";
import { mayHaveAccess, type ReportRow } from "../../report/types.ts";

export interface Staff {
  files: DesiredUsers;
  /** Every account, with or without access. */
  accounts: Map<string, ReportRow>;
  book: AddressBook;
  /** The list in the config. */
  ignore: string[];
  today: string;
}

export interface Reviewers {
  byPerson: Map<string, string>;
  fallback: string;
  /** Who reviews the fallback, if no manager does. */
  substitute?: string;
  /** The managers who cannot review, each with the reason. */
  skipped: Map<string, string>;
}

/** Each follows an address. */
const REASONS = {
  left: "has left",
  away: "is on leave",
  "not-started": "has not started yet",
  unknown: "has no user file and no account",
};

type Absence = keyof typeof REASONS;

function absenceOf(user: DesiredUser, account: ReportRow | undefined, today: string): Absence | undefined {
  if (isLeaving(user, today)) return "left";
  if (isAway(user, today)) return "away";
  // With an account or an old address, the start date is only that of a change.
  const isHere = user.previously !== undefined || (account !== undefined && mayHaveAccess(account));
  return startsLater(user, today) && !isHere ? "not-started" : undefined;
}

/** Why someone cannot be a reviewer, or undefined if they can. */
function whyUnavailable(address: string, { files, accounts, ignore, today }: Staff): Absence | undefined {
  const user = files.get(address);
  const account = accounts.get(address);
  if (user) return absenceOf(user, account, today);
  if (!account) return isIgnored({ ignore }, address) ? undefined : "unknown";
  // A managed account without a file is one whose file was deleted.
  return mayHaveAccess(account) && account.management !== "managed" ? undefined : "left";
}

/** The fallback needs no Totango account: they may be in IT or security. */
function readFallback(written: string, staff: Staff): string {
  const address = staff.book.currentOf(parseAddress(written));
  if (!/^[^\s@,;]+@[^\s@,;]+\.[^\s@,;]+$/.test(address)) {
    throw new Failure(`--fallback: \`${written}\` is not an email address`, "Give one, such as `it@example.com`.");
  }
  const reason = whyUnavailable(address, staff);
  if (reason === undefined || reason === "unknown") return address;
  throw new Failure(
    `${address} ${REASONS[reason]}, so they cannot be the fallback`,
    "Name someone else with --fallback.",
  );
}

/** Best is someone who gets a sheet anyway, then someone who does not report to the fallback, then an admin. */
function substituteFor(fallback: string, people: ReportRow[], byPerson: Map<string, string>, staff: Staff): string {
  const reviewers = new Set(byPerson.values());
  const rank = (address: string) =>
    4 * Number(reviewers.has(address)) +
    2 * Number(staff.accounts.get(address)?.reportsTo !== fallback) +
    Number(staff.accounts.get(address)?.isAdmin === true);
  const withFile = people.map(({ userName }) => userName).filter((address) => staff.files.has(address));
  const [best] = [...new Set([...reviewers, ...withFile])]
    .filter((address) => address !== fallback && !whyUnavailable(address, staff))
    .sort()
    .sort((a, b) => rank(b) - rank(a));
  if (best) return best;
  throw new Failure(
    `nobody can review ${fallback}, and nobody may review themselves`,
    "Name someone else with --fallback. They need no Totango account.",
  );
}

export function assignReviewers(people: ReportRow[], writtenFallback: string, staff: Staff): Reviewers {
  const fallback = readFallback(writtenFallback, staff);
  const findManager = managerFinder(declaredFields(staff.files));
  const skipped = new Map<string, string>();

  function reviewerOf({ userName, reportsTo }: ReportRow): string {
    const self = staff.book.currentOf(userName);
    // The file comes first: a new manager counts before the change is applied.
    const named = findManager(staff.files.get(self)?.fields ?? {}) ?? reportsTo;
    const manager = named && staff.book.currentOf(named);
    if (!manager || manager === self) return fallback;
    const reason = whyUnavailable(manager, staff);
    if (reason) skipped.set(manager, REASONS[reason]);
    return reason ? fallback : manager;
  }

  const byPerson = new Map(people.map((row) => [row.userName, reviewerOf(row)]));
  const selfReviewed = [...byPerson].filter(([userName, reviewer]) => staff.book.currentOf(userName) === reviewer);
  if (selfReviewed.length === 0) return { byPerson, fallback, skipped };
  const substitute = substituteFor(fallback, people, byPerson, staff);
  for (const [userName] of selfReviewed) byPerson.set(userName, substitute);
  return { byPerson, fallback, substitute, skipped };
}

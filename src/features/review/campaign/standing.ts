// Where each person in a review stands now: their address, their file, their account, and what history says since.
import { changeTo } from "../../../core/model/change.ts";
import { hasLeft, NO_GRANT } from "../../../core/model/grant.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { isIgnored } from "../../../core/model/ignore.ts";
import { isImportedOnly, mayBeActive, mayNotExist, type State } from "../../../core/model/state.ts";
import { type DesiredUser, isLeaving } from "../../../core/model/user.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { groupBy } from "../../../lib/collections.ts";
import { isError } from "../../../lib/problem.ts";
import { compareText } from "../../../lib/text.ts";
import { addressBook } from "../addresses.ts";
import { liveAccounts, NO_ACCOUNT } from "../report/accounts.ts";
import { wholeHistory } from "../report/load.ts";
import { mayHaveAccess } from "../report/types.ts";
import type { AccessReview, ReviewedPerson } from "./review.ts";

export interface Standing {
  person: ReviewedPerson;
  /** Theirs now, after any changes of address. */
  address: string;
  user?: DesiredUser;
  /** What was confirmed for them since the review started, oldest first. */
  entries: HistoryEntry[];
  /** Why no file can end their access. */
  obstacle?: "protected" | "ignored";
  /** Their file says that they have left, or it was deleted. */
  fileEndsAccess: boolean;
  /** An apply has recorded that they left. Their account does not come back by itself, as it does after a leave. */
  hasLeft: boolean;
  /** Every account of theirs is known to be disabled. */
  isOff: boolean;
  /** Only if Totango was read. */
  liveLicense?: string[];
}

/** An old address may be given to someone else, so its entries are this person's only until they move on. */
function followMoves(userName: string, entriesOf: (address: string) => HistoryEntry[]) {
  const addresses = [userName];
  const entries: HistoryEntry[] = [];
  for (let address = userName, from = ""; ; ) {
    const later = entriesOf(address).filter((entry) => entry.time >= from && !entries.includes(entry));
    const move = later.find(({ movedFrom }) => movedFrom === address);
    entries.push(...later.filter((entry) => entry.userName === address && !(move && entry.time > move.time)));
    if (!move) return { addresses, entries };
    [address, from] = [move.userName, move.time];
    addresses.push(address);
    entries.push(move);
  }
}

/** An apply also deactivates an address that never had an account, to be sure. That disabled nobody. */
function withoutEmptyWrites(entries: HistoryEntry[], { users }: State): HistoryEntry[] {
  const isCreatedLater = ({ userName, time }: HistoryEntry) =>
    entries.some((other) => other.action === "create" && other.userName === userName && other.time > time);
  const isEmpty = (entry: HistoryEntry) =>
    entry.action === "deactivate" &&
    changeTo(entry, "isActive")?.old === undefined &&
    (mayNotExist(users.get(entry.userName)) || isCreatedLater(entry));
  const hasRealWrite = ({ run }: HistoryEntry) => entries.some((other) => other.run === run && !isEmpty(other));
  return entries.flatMap((entry) => (!isEmpty(entry) ? entry : hasRealWrite(entry) ? [] : { ...entry, noWrite: true }));
}

/** With `live`, Totango itself says which accounts are disabled. */
export async function loadStandings(workspace: Workspace, review: AccessReview, live?: boolean): Promise<Standing[]> {
  const { config, today } = workspace;
  const { users: files, problems } = workspace.uncheckedUserFiles();
  // Otherwise a person with no file may be the owner of one that cannot be read.
  const hasAllFiles = !problems.some((problem) => isError(problem) && !problem.userName);
  const { state } = await workspace.snapshot();
  const accounts = live ? liveAccounts(await (await workspace.tenant()).reader.list(), state) : undefined;
  const book = addressBook(files, state);
  const history = (await wholeHistory(workspace))
    .filter(({ time, unconfirmed }) => time >= review.started.time && !unconfirmed)
    .sort((a, b) => compareText(a.time, b.time));
  const mentions = history.flatMap((entry) => [entry.userName, entry.movedFrom].map((address) => ({ address, entry })));
  const byAddress = groupBy(mentions, ({ address }) => address);
  const entriesOf = (address: string) => byAddress.get(address)?.map(({ entry }) => entry) ?? [];

  return review.people.map((person): Standing => {
    const trail = followMoves(person.userName, entriesOf);
    const lastAccount = trail.addresses.at(-1) as string;
    const address = book.currentOf(lastAccount);
    const addresses = [...new Set([lastAccount, address, ...book.formerOf(address)])];
    const entries = [...trail.entries, ...(address === lastAccount ? [] : entriesOf(address))];
    const user = files.get(address);
    const recorded = state.users.get(address);
    const hadFile = person.hasFile || address !== person.userName || (!!recorded && !isImportedOnly(recorded));
    const obstacle = config.safety.protected.includes(address) ? "protected" : isIgnored(config, address) && "ignored";

    const grantHasEnded = hasLeft(state.grants.get(address) ?? NO_GRANT);
    // The state alone is no proof: they may have been enabled by hand before the review, or by another system since.
    const wasSwitchedOff = !person.isActive || entries.some(({ action }) => action === "deactivate");
    const isOffInState =
      wasSwitchedOff &&
      (obstacle !== "ignored" || grantHasEnded) &&
      !addresses.some((each) => mayBeActive(state.users.get(each)));
    const isOff = accounts ? !addresses.some((each) => mayHaveAccess(accounts.get(each) ?? NO_ACCOUNT)) : isOffInState;
    const fileEndsAccess = obstacle !== "ignored" && (user ? isLeaving(user, today) : hadFile && hasAllFiles);
    return {
      person,
      address,
      user,
      entries: withoutEmptyWrites(entries, state).sort((a, b) => compareText(a.time, b.time)),
      obstacle: obstacle || undefined,
      fileEndsAccess,
      hasLeft: grantHasEnded,
      isOff,
      liveLicense: accounts?.get(lastAccount)?.fields.license,
    };
  });
}

/** The reviewers who have become leavers since the review started. */
export function departedReviewers(standings: Standing[]): Set<string> {
  const reviewers = new Set(standings.map(({ person }) => person.reviewer));
  const departed = standings.filter(({ person, fileEndsAccess }) => fileEndsAccess && reviewers.has(person.userName));
  return new Set(departed.map(({ person }) => person.userName));
}

// Leavers: the change in each one's own file. direct-reports.ts deals with the people who report to them.
import { command } from "../../lib/command-line.ts";
import { removeInvisible } from "../../lib/invisible.ts";
import { assertNoErrors, collectProblems, Failure, type Problem } from "../../lib/problem.ts";
import { cleanText } from "../../lib/text.ts";
import { type EndValues, isOver, PERSON, type Source } from "../model/ending.ts";
import { type DesiredUser, isLeaving } from "../model/user.ts";
import { listReports, moveReports } from "./direct-reports.ts";
import type { Draft } from "./draft.ts";
import { endAccess, endAccessByHand } from "./endings.ts";
import { fileNamer } from "./naming.ts";
import { editUser, type PendingEdit, type RepositoryFiles } from "./pending-edit.ts";
import { assertManageable, type Manager, parseAddress, parseDay, requireManager, requirePerson } from "./people.ts";
import { schemaLine, withValues } from "./user-file.ts";

/** As typed. */
export interface OffboardingRequest {
  userNames: string[];
  /** Without it, they lose access at the next apply. */
  endsOn?: string;
  reportsTo?: string;
  reason?: string;
  /** Who may take it back. Without one it is a person's decision, which no source can undo. */
  source?: Source;
  /** An address with no file gets one with `isActive: false`. Otherwise it is taken for a typo. */
  createsFiles?: boolean;
}

interface Departure {
  userName: string;
  /** Missing if they have no file. */
  user?: DesiredUser;
  changes: EndValues;
  sentence: string;
}

function leavesNow(userName: string, user?: DesiredUser): Departure {
  return { userName, user, changes: { isActive: false }, sentence: `${userName} loses access at the next apply.` };
}

/** If only others have ended their access, they could take that back. So this decision is written beside theirs. */
function hasLeftAlready(user: DesiredUser, source: Source | undefined, today: string): Departure {
  const { userName, endsOn, writtenBy = {} } = user;
  const isFinal = isOver(writtenBy[PERSON], today);
  const why = user.isActive ? `their last day was ${endsOn}` : "their file marks them inactive";
  const takeover = isFinal || source ? "" : " This is now your decision, so HR's list or a review cannot undo it.";
  const changes: EndValues = source && !isFinal ? { isActive: false } : {};
  return { userName, user, changes, sentence: `${userName} has left already: ${why}.${takeover}` };
}

/** Offboarding never gives access back. */
function departureOf(user: DesiredUser, lastDay: string | undefined, today: string): Departure {
  const { userName, startsOn, endsOn } = user;
  if (lastDay === undefined) return leavesNow(userName, user);
  if (startsOn && lastDay < startsOn) {
    throw new Failure(`${userName} starts on ${startsOn}, after that last day`, "Give a later day, or none.");
  }
  const instead = endsOn && endsOn !== lastDay ? `, instead of ${endsOn}` : "";
  const sentence =
    lastDay < today
      ? `${userName} loses access at the next apply, since ${lastDay} has passed.`
      : `${userName} has access until the end of ${lastDay}${instead}.`;
  return { userName, user, changes: { endsOn: lastDay }, sentence };
}

function assertNotProtected(userName: string, { config }: RepositoryFiles): void {
  if (!config.safety.protected.includes(userName)) return;
  const remedy = "Take the account out of safety.protected first. If it owns the Totango token, replace the token.";
  throw new Failure(`${userName} is protected, so it cannot be offboarded`, remedy);
}

function requireLeaver(userName: string, files: RepositoryFiles): DesiredUser {
  const remedy = `Check the address, or search with ${command("show", userName)}. To deactivate an account that has no file, add a file with its \`userName\` and \`isActive: false\`.`;
  return requirePerson(userName, files, remedy);
}

function departureWithoutFile(userName: string, files: RepositoryFiles): Departure {
  assertManageable(userName, files);
  // Theirs may be a file that cannot be read.
  assertNoErrors(files.userFiles.problems.filter((problem) => problem.userName === undefined));
  return leavesNow(userName);
}

function requireSuccessor(written: string, leavers: Set<string>, files: RepositoryFiles): Manager {
  const address = parseAddress(written);
  if (leavers.has(address))
    throw new Failure(`${address} is the leaver, so they cannot be the new manager`, "Name another manager.");
  return requireManager(address, files);
}

/** Throws every wrong answer at once. */
function readRequest(request: OffboardingRequest, files: RepositoryFiles) {
  const { endsOn, reportsTo } = request;
  const problems: Problem[] = [];
  const leavers = new Set(request.userNames.map(parseAddress));
  const lastDay = endsOn === undefined ? undefined : collectProblems(problems, () => parseDay(endsOn));

  function readDeparture(userName: string): Departure {
    assertNotProtected(userName, files);
    if (request.createsFiles && !files.userFiles.users.has(userName)) return departureWithoutFile(userName, files);
    const user = requireLeaver(userName, files);
    if (isLeaving(user, files.today)) return hasLeftAlready(user, request.source, files.today);
    return departureOf(user, lastDay, files.today);
  }
  const departures = [...leavers].flatMap((userName) => collectProblems(problems, () => readDeparture(userName)) ?? []);
  const successor =
    reportsTo === undefined ? undefined : collectProblems(problems, () => requireSuccessor(reportsTo, leavers, files));
  assertNoErrors([...new Set(problems)]);
  return { leavers, departures, successor };
}

function draftOf(departures: Departure[], request: OffboardingRequest, files: RepositoryFiles): Draft {
  const { source } = request;
  const reason = cleanText(removeInvisible(request.reason ?? "")) || undefined;
  const draft: Draft = new Map();
  const newFileFor = fileNamer(files.config.users);
  for (const departure of departures) {
    const { userName, user } = departure;
    const values = { ...departure.changes, reason };
    const changes = source
      ? endAccess(user, source, { ...user?.writtenBy?.[source], ...values })
      : endAccessByHand(user, values);
    if (user) editUser(draft, files, user, changes);
    else {
      const file = newFileFor(userName);
      draft.set(file, { after: schemaLine(files.config) + withValues("", file, { userName, ...changes }) });
    }
  }
  return draft;
}

export function offboard(request: OffboardingRequest, files: RepositoryFiles): PendingEdit {
  const { leavers, departures, successor } = readRequest(request, files);
  const draft = draftOf(departures, request, files);
  const { reports, sentences } = successor
    ? moveReports(draft, leavers, successor, files)
    : listReports(leavers, files);
  const summary = [...departures.map(({ sentence }) => sentence), ...sentences];
  return { draft, summary, warnings: [], reports, leavers: successor ? undefined : leavers };
}

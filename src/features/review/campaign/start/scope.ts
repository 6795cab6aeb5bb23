// Who has access today, and what their reviewer needs to know about each.
import type { State } from "../../../../core/model/state.ts";
import { type DesiredUsers, isLeaving, startsLater } from "../../../../core/model/user.ts";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { Failure } from "../../../../lib/problem.ts";
import { addressBook } from "../../addresses.ts";
import { accessDates } from "../../history/events.ts";
import { localTimes } from "../../history/period.ts";
import { buildReport } from "../../report/build.ts";
import { wholeHistory } from "../../report/load.ts";
import { mayHaveAccess, type ReportRow } from "../../report/types.ts";
import type { AccessReview, ReviewedPerson } from "../review.ts";
import { timestamp } from "../store.ts";
import { assignReviewers, type Staff } from "./reviewers.ts";

/** Without a state, the files are all that is known about who has access. */
function stateFromFiles(state: State, files: DesiredUsers, today: string): State {
  const present = [...files.values()].filter((user) => !isLeaving(user, today) && !startsLater(user, today));
  const users = new Map(present.map((user) => [user.userName, { isAdmin: false, ...user.fields, isActive: true }]));
  return { ...state, users };
}

/** Someone on leave is reviewed too, since their access comes back by itself. Only Totango knows an ignored account. */
function isInScope(row: ReportRow, isLive: boolean): boolean {
  return (isLive || row.management !== "ignored") && (mayHaveAccess(row) || row.isOnLeave);
}

function notesOn(row: ReportRow, staff: Staff): string[] {
  const { userName, adminUntil, endsOn, away } = row;
  const isLeaver = row.differences.some(({ kind }) => kind === "leaver-active");
  const newAddress = staff.book.currentOf(userName);
  return [
    isLeaver && "Has left, but still has access",
    row.isAdmin && adminUntil && `Admin until ${adminUntil}`,
    !isLeaver && endsOn && `Last day ${endsOn}`,
    away && `On leave from ${away.from} to ${away.until}`,
    newAddress !== userName && `New address: ${newAddress}`,
    row.management === "unmanaged" && "Not in IT's list of users",
    row.management === "ignored" && "Managed in another system",
    row.isProtected && "Protected: only IT can remove this account",
  ].filter((note): note is string => Boolean(note));
}

interface ReviewRequest {
  name: string;
  fallback: string;
  live?: boolean;
}

export async function newReview(workspace: Workspace, { name, fallback, live }: ReviewRequest) {
  const { config, today } = workspace;
  const files = workspace.userFiles().users;
  const stored = (await workspace.snapshot()).state;
  const history = await wholeHistory(workspace);
  const listing = live ? await (await workspace.tenant()).reader.list() : undefined;
  const source = listing ? "live" : stored.serial > 0 ? "state" : "files";
  const state = source === "files" ? stateFromFiles(stored, files, today) : stored;
  const started = timestamp(today);
  const dates = { madeAt: started.time, today, isDayAssumed: false };
  const { users, tenant } = buildReport({ config, state, desired: files, history, listing, ...dates });

  const rows = users.filter((row) => isInScope(row, source === "live"));
  if (rows.length === 0) {
    throw new Failure("nobody has access, so there is nothing to review", "To read Totango's own list, add --live.");
  }
  const accounts = new Map(users.map((row) => [row.userName, row]));
  const staff = { files, accounts, book: addressBook(files, state), ignore: config.ignore, today };
  const reviewers = assignReviewers(rows, fallback, staff);

  const localTime = localTimes(config.timezone);
  const dayOf = (time: string) => localTime(time).slice(0, 10);
  const since = accessDates(history, config.timezone);
  const people = rows.map(
    (row): ReviewedPerson => ({
      userName: row.userName,
      reviewer: reviewers.byPerson.get(row.userName) as string,
      name: row.name,
      title: row.title,
      license: row.license,
      teams: row.teams,
      isAdmin: row.isAdmin,
      since: since.get(row.userName)?.since ?? files.get(row.userName)?.startsOn ?? null,
      adminSince: row.adminGrant && dayOf(row.adminGrant.time),
      notes: notesOn(row, staff),
      isActive: mayHaveAccess(row),
      hasFile: files.has(staff.book.currentOf(row.userName)),
      answers: [],
      sheets: [],
    }),
  );
  const review: AccessReview = {
    name,
    started,
    closed: null,
    source,
    tenant: tenant ?? config.tenant.url ?? null,
    fallback: reviewers.fallback,
    ignored: source === "live" ? [] : config.ignore,
    returned: {},
    people,
  };
  return { review, reviewers };
}

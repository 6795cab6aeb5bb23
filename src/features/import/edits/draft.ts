// New and changed user files from a staff list.

import { checkDraft, type Draft } from "../../../core/edit/draft.ts";
import { fileNamer } from "../../../core/edit/naming.ts";
import { type KeyEdits, schemaLine } from "../../../core/edit/user-file.ts";
import { HR_LIST } from "../../../core/model/ending.ts";
import { type DesiredUser, isLeaving } from "../../../core/model/user.ts";
import type { UserFiles } from "../../../core/users/user-files.ts";
import { copyWith } from "../../../lib/collections.ts";
import { error, isError, messageOf, type Problem } from "../../../lib/problem.ts";
import { managerReader } from "../cells/manager.ts";
import { describeColumns } from "../columns/mapping.ts";
import { directoryOf } from "../people/directory.ts";
import { entryFromFile, entryFromRow } from "../people/lookalikes.ts";
import type { StaffList } from "../people/matching.ts";
import { hasLeft, type StaffRecord } from "../people/records.ts";
import { unlistedPeople, unlistedQuestions } from "../people/unlisted.ts";
import { asProblem, assertReadable } from "../problems.ts";
import { askAlways } from "../questions.ts";
import { isOwnReport } from "../sheet/own-report.ts";
import type { ImportContext, ImportResult, UnlistedPerson } from "../types.ts";
import { accessChanges, checkEmptyStatus, endByList } from "./access.ts";
import { findObstacles } from "./limits.ts";
import { editedText, idRestorer, leaveToRole, overrideWarnings } from "./user-file.ts";

/** What the list asks of one file. */
interface FileEdit {
  userName: string;
  /** Missing for someone new. */
  user?: DesiredUser;
  /** Missing for someone who is not in the list. */
  record?: StaffRecord;
  access: KeyEdits;
  profile: KeyEdits;
}

/** The files as they are, and the changes so far. */
interface PendingImport extends ImportContext {
  userFiles: UserFiles;
  /** By file, whether they change it or not. */
  edits: Map<string, FileEdit>;
  draft: Draft;
}

/** Returns a function that gives the values that describe a row's person, or nothing if the row has an error. */
function profileReader({ people }: StaffList, context: ImportContext): (record: StaffRecord) => KeyEdits | undefined {
  const { users, past, problems } = context;
  const directory = directoryOf([...[...people.values()].map(entryFromRow), ...[...users.values()].map(entryFromFile)]);
  const readManager = managerReader([...people.values()], directory, context);
  const restoreIds = idRestorer(users);
  const newestAddress = (address: string) => people.get(past.addressNow(address))?.movesTo ?? past.addressNow(address);
  // A cell that someone has edited in our own report is meant as an exception.
  const leavesToRole = !isOwnReport(context.sheet);
  return (record) => {
    const { userName, movesTo, row, profileProblems: own } = record;
    const user = users.get(userName);
    const values = copyWith<KeyEdits>(record.profile, readManager(record));
    // A leaver's access must not wait for their job title to be put right.
    for (const problem of own) problems.push(hasLeft(record) ? { ...problem, severity: "warning" } : problem);
    if (!hasLeft(record) && own.some(isError)) return undefined;
    problems.push(...restoreIds(values, row.place, user));
    const manager =
      (values.managerEmail as string | undefined) ??
      (user?.fromRole?.managerEmail ? undefined : user?.fields.managerEmail);
    if (manager && newestAddress(manager) !== manager) values.managerEmail = newestAddress(manager);
    if (!user) values.role ??= context.config.import.role;
    if (leavesToRole) problems.push(...leaveToRole(values, row.place, user, context));
    if (user) problems.push(...overrideWarnings(values, row.place, user));
    return copyWith(values, { userName: user ? movesTo : userName, previously: movesTo && userName });
  };
}

function draftFile(file: string, edit: FileEdit, work: PendingImport): void {
  const { user, record, access, profile } = edit;
  work.edits.set(file, edit);
  work.draft.delete(file);
  try {
    const before = work.userFiles.texts.get(file);
    const text = editedText(before ?? "", file, copyWith(profile, access), work, !record || hasLeft(record));
    if (text !== before) work.draft.set(file, { before, after: (user ? "" : schemaLine(work.config)) + text });
  } catch (cause) {
    const message = `${file} cannot be changed: ${messageOf(cause)}`;
    work.problems.push(error(message, "Edit that file by hand.", record?.row.place));
  }
}

function draftRows(staff: StaffList, work: PendingImport): void {
  const nameFile = fileNamer(work.config.users);
  const profileOf = profileReader(staff, work);
  for (const { problems } of [...staff.people.values(), ...staff.unread]) work.problems.push(...problems);
  for (const record of staff.people.values()) {
    const profile = record.problems.some(isError) ? undefined : profileOf(record);
    if (!profile) continue;
    const { userName, employment } = record;
    const user = work.users.get(userName);
    checkEmptyStatus(record, user, work);
    const access = user
      ? accessChanges(record, user, work)
      : { startsOn: employment.startsOn, ...endByList(undefined, { endsOn: employment.endsOn }, work) };
    draftFile(user?.file ?? nameFile(userName), { userName, user, record, access, profile }, work);
  }
}

function markUnlisted(unlisted: UnlistedPerson[], { people }: StaffList, work: PendingImport): void {
  const marked = unlisted.filter(({ markedInactive }) => markedInactive);
  if (marked.length > 0 && ![...people.keys()].some((userName) => work.users.has(userName))) {
    const message = "this sheet lists nobody who has a file, so --complete would mark everyone as inactive";
    const remedy = "Check that it is the right export, and that it has the work addresses.";
    work.problems.push(error(message, remedy, { file: work.sheet.header.place.file }));
  }
  for (const { userName } of marked) {
    const user = work.users.get(userName) as DesiredUser;
    const values = { ...user.writtenBy?.[HR_LIST], isActive: false as const, reason: "Not in HR's list" };
    draftFile(user.file, { userName, user, access: endByList(user, values, work), profile: {} }, work);
  }
}

/** Of someone with access, the days are still written. Anyone else's file stays as it is. */
function leaveOut(
  file: string,
  { message: why, remedy = "" }: Pick<Problem, "message" | "remedy">,
  work: PendingImport,
): void {
  const edit = work.edits.get(file) as FileEdit;
  const { userName, user, record } = edit;
  const hasAccess = user !== undefined && !isLeaving(user, work.today);
  if (hasAccess) draftFile(file, { ...edit, profile: {} }, work);
  else work.draft.delete(file);
  const message = `${userName} was not ${hasAccess ? "updated" : "added"}: ${why}`;
  askAlways({ userName, kind: "not-written", message, remedy }, record?.row.place, work);
}

/** The files as they will be. With nobody there to correct the list, one person's edit must not hold up the others. */
function checkAndTrim(work: PendingImport): UserFiles {
  const trimmed = new Set<string>();
  for (;;) {
    const after = checkDraft(work.draft, work.userFiles, work).userFiles;
    if (!work.isUnattended) return after;
    const edited = [...work.draft.keys()].filter((file) => !trimmed.has(file));
    const obstacles = findObstacles(edited, work.userFiles, after, work.config.policy, work.today);
    if (obstacles.size === 0) return after;
    for (const [file, obstacle] of obstacles) {
      leaveOut(file, obstacle, work);
      trimmed.add(file);
    }
  }
}

/** Names the row and the column behind each problem of the new files. */
function problemsByRow({ problems }: UserFiles, work: PendingImport): Problem[] {
  const headers = new Map(Object.entries(work.mapping).map(([key, [column]]) => [key, column?.header]));
  const known = new Set(work.userFiles.problems.map(({ message }) => message));
  return problems.flatMap((problem) => {
    const file = problem.file ?? "";
    const place = work.draft.has(file) ? work.edits.get(file)?.record?.row.place : undefined;
    if (!place) return isError(problem) || !known.has(problem.message) ? problem : [];
    const header = headers.get(/^\s*(\w+):/.exec(problem.source ?? "")?.[1] ?? "");
    return { ...problem, ...place, message: header ? `${header}: ${problem.message}` : problem.message };
  });
}

/** Throws, naming the bad rows, if there is one. */
export function draftFiles(staff: StaffList, userFiles: UserFiles, context: ImportContext): ImportResult {
  const { today } = context;
  const work: PendingImport = { ...context, userFiles, edits: new Map(), draft: new Map() };
  const notInSheet = unlistedPeople(staff, context);
  draftRows(staff, work);
  markUnlisted(notInSheet, staff, work);
  const after = checkAndTrim(work);
  const problems = work.problems.concat(problemsByRow(after, work)).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  assertReadable(problems, context.config);

  const asked = problems.flatMap(({ question }) => question ?? []);
  const askedAbout = new Set(asked.map(({ userName }) => userName));
  const unasked = notInSheet.filter(({ userName }) => !askedAbout.has(userName));
  const losesAccess = ({ userName, user, record }: FileEdit) =>
    record && user && !isLeaving(user, today) && isLeaving(after.users.get(userName) ?? user, today);
  return {
    ...describeColumns(context),
    draft: work.draft,
    users: after.users,
    unchanged: [...work.edits].filter(([file, { user }]) => user && !work.draft.has(file)).length,
    skipped: staff.skipped,
    keptOut: context.keptOut,
    leavers: [...work.edits.values()].filter(losesAccess).map(({ userName }) => userName),
    notInSheet,
    questions: [...asked, ...unlistedQuestions(unasked, context)],
    warnings: problems.map(asProblem),
  };
}

// New and changed user files from a staff list.

import { checkDraft } from "../../../core/edit/draft.ts";
import { fileNamer } from "../../../core/edit/naming.ts";
import { type KeyEdits, schemaLine, withValues } from "../../../core/edit/user-file.ts";
import { isIgnored } from "../../../core/model/ignore.ts";
import { type DesiredUser, isLeaving } from "../../../core/model/user.ts";
import type { UserFiles } from "../../../core/users/user-files.ts";
import { copyWith } from "../../../lib/collections.ts";
import { error, isError, messageOf, type Place, type Problem } from "../../../lib/problem.ts";
import { managerReader } from "../cells/manager.ts";
import { describeColumns } from "../columns/mapping.ts";
import { directoryOf } from "../people/directory.ts";
import type { StaffList } from "../people/matching.ts";
import { entryFromFile, entryFromRow, unlistedPeople } from "../people/matching.ts";
import type { StaffRecord } from "../people/records.ts";
import { assertReadable, withoutFix } from "../problems.ts";
import { isOwnReport } from "../sheet/own-report.ts";
import type { ImportContext, ImportResult } from "../types.ts";
import { accessChanges, quoteStatus } from "./access.ts";
import { editedText, idRestorer, leaveToRole, overrideWarnings } from "./user-file.ts";

/** The files as they are, and the changes so far. */
interface PendingImport extends ImportContext {
  userFiles: UserFiles;
  result: ImportResult;
  /** The row behind each file that changes. */
  rows: Map<string, Place>;
}

/** Why someone who has no file gets none, whatever else is wrong with their row. */
function reasonToExclude(
  { userName, isGuest, mayAdd }: StaffRecord,
  oldAddresses: Set<unknown>,
  { config }: ImportContext,
) {
  if (isIgnored(config, userName)) return "they are in `ignore`";
  if (oldAddresses.has(userName)) return "this is an old address, which a file names in `previously`";
  if (isGuest) return "they are a guest in the directory";
  return mayAdd ? undefined : "import.only leaves them out";
}

function reasonNotToAdd({ employment }: StaffRecord): string | undefined {
  if (employment.phase === "left") return "they are inactive, and have no file";
  if (employment.phase !== "undecided") return undefined;
  return `${quoteStatus(employment)} is neither active nor inactive, and they have no file`;
}

/** The rows that lead to a file. The others are reported as skipped, or by their errors. */
function rowsToImport({ people }: StaffList, work: PendingImport): StaffRecord[] {
  const oldAddresses = new Set([...work.users.values()].map(({ previously }) => previously));
  return [...people.values()].filter((record) => {
    const isNew = !work.users.has(record.userName);
    const exclusion = isNew && reasonToExclude(record, oldAddresses, work);
    if (!exclusion) for (const problem of record.problems) work.problems.push(problem);
    const reason = exclusion || (isNew && reasonNotToAdd(record));
    if (reason) work.result.skipped.push({ userName: record.userName, reason });
    return !reason && !record.problems.some(isError);
  });
}

/** Returns a function that gives what a row asks of a file, or nothing if the row has an error. */
function valueReader({ people }: StaffList, context: ImportContext): (record: StaffRecord) => KeyEdits | undefined {
  const { users, problems } = context;
  const directory = directoryOf([...[...people.values()].map(entryFromRow), ...[...users.values()].map(entryFromFile)]);
  const readManager = managerReader([...people.values()], directory, context);
  const restoreIds = idRestorer(users);
  // A cell that someone has edited in our own report is meant as an exception.
  const leavesToRole = !isOwnReport(context.sheet);
  return (record) => {
    const { userName, row, employment, profileProblems: own } = record;
    const user = users.get(userName);
    const values = copyWith<KeyEdits>(record.profile, readManager(record));
    // A leaver's access must not wait for their job title to be put right.
    const hasLeft = employment.phase === "left";
    for (const problem of own) problems.push(hasLeft ? { ...problem, severity: "warning" } : problem);
    if (!hasLeft && own.some(isError)) return undefined;
    problems.push(...restoreIds(values, row.place, user));
    if (!user) values.role ??= context.config.import.role;
    if (leavesToRole) problems.push(...leaveToRole(values, row.place, user, context));
    if (!user) return copyWith(values, { userName, startsOn: employment.startsOn, endsOn: employment.endsOn });
    problems.push(...overrideWarnings(values, row.place, user));
    return copyWith(values, accessChanges(record, user, context));
  };
}

function revise(work: PendingImport, file: string, edit: (text: string) => string, place?: Place): void {
  try {
    const before = work.userFiles.texts.get(file);
    const after = edit(before ?? "");
    if (after === before) work.result.unchanged++;
    else work.result.draft.set(file, { before, after });
    if (after !== before && place) work.rows.set(file, place);
  } catch (cause) {
    work.problems.push(error(`${file} cannot be changed: ${messageOf(cause)}`, "Edit that file by hand.", place));
  }
}

function draftRows(staff: StaffList, work: PendingImport): void {
  const nameFile = fileNamer(work.config.users);
  const header = schemaLine(work.config);
  const valuesFor = valueReader(staff, work);
  for (const record of rowsToImport(staff, work)) {
    const values = valuesFor(record);
    if (!values) continue;
    const user = work.users.get(record.userName);
    const hasLeft = record.employment.phase === "left";
    const file = user?.file ?? nameFile(record.userName);
    revise(
      work,
      file,
      (text) => (user ? "" : header) + editedText(text, file, values, work, hasLeft),
      record.row.place,
    );
    const endsAccess = values.isActive === false || (hasLeft && values.endsOn);
    if (user && endsAccess && !isLeaving(user, work.today)) work.result.leavers?.push(user.userName);
  }
}

function markUnlisted({ people }: StaffList, work: PendingImport): void {
  const marked = work.result.notInSheet?.filter(({ markedInactive }) => markedInactive) ?? [];
  if (marked.length > 0 && ![...people.keys()].some((userName) => work.users.has(userName))) {
    const message = "this sheet lists nobody who has a file, so --complete would mark everyone as inactive";
    const remedy = "Check that it is the right export, and that it has the work addresses.";
    work.problems.push(error(message, remedy, { file: work.sheet.header.place.file }));
  }
  for (const { userName } of marked) {
    const { file } = work.users.get(userName) as DesiredUser;
    revise(work, file, (text) => withValues(text, file, { isActive: false }));
  }
}

/** Checks the files as they would be, and names the row and the column behind each problem. */
function problemsByRow(work: PendingImport): Problem[] {
  const headers = new Map(Object.entries(work.mapping).map(([key, [column]]) => [key, column?.header]));
  const known = new Set(work.userFiles.problems.map(({ message }) => message));
  return checkDraft(work.result.draft, work.userFiles, work).userFiles.problems.flatMap((problem) => {
    const place = work.rows.get(problem.file ?? "");
    if (!place) return isError(problem) || !known.has(problem.message) ? problem : [];
    const header = headers.get(/^\s*(\w+):/.exec(problem.source ?? "")?.[1] ?? "");
    return { ...problem, ...place, message: header ? `${header}: ${problem.message}` : problem.message };
  });
}

/** Throws, naming the bad rows, if there is one. `isComplete` says that the sheet lists everyone. */
export function draftFiles(staff: StaffList, userFiles: UserFiles, context: ImportContext, isComplete: boolean) {
  const notInSheet = unlistedPeople(staff, context, isComplete);
  const result: ImportResult = { draft: new Map(), unchanged: 0, skipped: [], warnings: [], leavers: [], notInSheet };
  const work: PendingImport = { ...context, userFiles, result, rows: new Map() };
  draftRows(staff, work);
  markUnlisted(staff, work);

  const problems = work.problems.concat(problemsByRow(work));
  assertReadable(problems, context.config);
  const warnings = problems.map(withoutFix).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return { ...result, ...describeColumns(context), warnings };
}

// New and changed user files from a staff list.
import { checkDraft, type Draft } from "../../core/edit/draft.ts";
import { fileNamer } from "../../core/edit/naming.ts";
import { type Changes, schemaLine, withValues } from "../../core/edit/user-file.ts";
import { type DesiredUser, isLeaving } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import { error, isError, messageOf, type Place, type Problem } from "../../lib/problem.ts";
import { accessChanges, statusCell } from "./access.ts";
import { describeLayout, type Layout } from "./columns.ts";
import { directoryOf } from "./directory.ts";
import type { Entry } from "./entries.ts";
import { readManager } from "./managers.ts";
import { listedByFile, listedByRow, unlistedPeople } from "./reconcile.ts";
import { assertReadable, type SheetProblem, withoutFix } from "./refusal.ts";
import { idRestorer, rowDoubts } from "./row-checks.ts";
import { editedText } from "./row-edit.ts";
import type { Sheet } from "./sheet.ts";
import { readStaff, type Staff } from "./staff.ts";
import { emptyImport, type Imported } from "./types.ts";

/** An import in the making. */
interface Work {
  imported: Imported;
  draft: Draft;
  /** The row behind each file that changes. */
  rows: Map<string, Place>;
  problems: SheetProblem[];
}

/** Why someone who has no file gets none, whatever else is wrong with their row. */
function reasonToPassOver(
  { userName, mayAdd }: Entry,
  oldAddresses: ReadonlySet<unknown>,
  { config }: UserFilesContext,
): string | undefined {
  if (config.ignore.includes(userName)) return "they are in `ignore`";
  if (oldAddresses.has(userName)) return "this is an old address, which a file names in `previously`";
  if (userName.includes("#ext#@")) return "they are a guest of the directory";
  return mayAdd ? undefined : "import.only leaves them out";
}

function reasonNotToAdd({ engagement }: Entry): string | undefined {
  if (engagement.phase === "left") return "they are inactive, and have no file";
  return engagement.phase === "undecided"
    ? `${statusCell(engagement)} is neither active nor inactive, and they have no file`
    : undefined;
}

const asWarning = (problem: SheetProblem): SheetProblem => ({ ...problem, severity: "warning" });

/** Returns a function that gives what a row asks of a file, or nothing if the row has an error. */
function valueReader({ layout, people }: Staff, { users }: UserFiles, context: UserFilesContext) {
  const directory = directoryOf([...[...people.values()].map(listedByRow), ...[...users.values()].map(listedByFile)]);
  const restoreIds = idRestorer(users);
  return (entry: Entry, user: DesiredUser | undefined, problems: SheetProblem[]): Changes | undefined => {
    const { userName, row, engagement } = entry;
    const own = [...entry.profileProblems];
    const values: Changes = { ...entry.profile, ...readManager(row, userName, layout, directory, own) };
    // A leaver's access must not wait for their job title to be put right.
    const weighed = engagement.phase === "left" ? own.map(asWarning) : own;
    problems.push(...weighed);
    if (weighed.some(isError)) return undefined;
    problems.push(...restoreIds(values, row.place, user));
    const { startsOn, endsOn } = engagement;
    if (!user) return { userName, role: context.config.import.role, ...values, startsOn, endsOn };
    problems.push(...rowDoubts(values, row.place, user));
    return { ...values, ...accessChanges(entry, user, context, problems) };
  };
}

/** Checks the files as they would be, and names the row and the column behind each problem. */
function problemsByRow(
  { draft, rows }: Work,
  layout: Layout,
  userFiles: UserFiles,
  context: UserFilesContext,
): Problem[] {
  const headers = new Map(Object.entries(layout).map(([key, [column]]) => [key, column?.header]));
  const known = new Set(userFiles.problems.map(({ message }) => message));
  return checkDraft(draft, userFiles, context).userFiles.problems.flatMap((problem) => {
    const place = rows.get(problem.file ?? "");
    if (!place) return isError(problem) || !known.has(problem.message) ? problem : [];
    const header = headers.get(/^\s*(\w+):/.exec(problem.source ?? "")?.[1] ?? "");
    return { ...problem, ...place, message: header ? `${header}: ${problem.message}` : problem.message };
  });
}

function revise(work: Work, file: string, before: string | undefined, edit: () => string, place?: Place): void {
  try {
    const after = edit();
    if (after === before) work.imported.unchanged++;
    else {
      work.draft.set(file, { before, after });
      (before === undefined ? work.imported.created : work.imported.updated).set(file, after);
      if (place) work.rows.set(file, place);
    }
  } catch (cause) {
    work.problems.push(error(`${file} cannot take this change: ${messageOf(cause)}`, "Edit that file by hand.", place));
  }
}

function takeRows(work: Work, staff: Staff, userFiles: UserFiles, context: UserFilesContext): void {
  const { imported, problems } = work;
  const [nameFile, header] = [fileNamer(context.config.users), schemaLine(context.config)];
  const valuesFor = valueReader(staff, userFiles, context);
  const oldAddresses = new Set([...userFiles.users.values()].map(({ previously }) => previously));

  for (const [userName, entry] of staff.people) {
    const user = userFiles.users.get(userName);
    const passedOver = !user && reasonToPassOver(entry, oldAddresses, context);
    if (!passedOver) for (const problem of entry.problems) problems.push(problem);
    const reason = passedOver || (!user && reasonNotToAdd(entry));
    if (reason) imported.skipped.push({ userName, reason });
    const values = reason || entry.problems.some(isError) ? undefined : valuesFor(entry, user, problems);
    if (!values) continue;

    const hasLeft = entry.engagement.phase === "left";
    const file = user?.file ?? nameFile(userName);
    const before = userFiles.texts.get(file);
    const edit = () => (user ? "" : header) + editedText(before ?? "", file, values, context, hasLeft);
    revise(work, file, before, edit, entry.row.place);
    const closes = values.isActive === false || (hasLeft && values.endsOn);
    if (user && closes && !isLeaving(user, context.today)) imported.leavers.push(userName);
  }
}

function markUnlisted(work: Work, { people }: Staff, { users, texts }: UserFiles, sheet: Sheet): void {
  const marked = work.imported.notInSheet.filter(({ markedInactive }) => markedInactive);
  if (marked.length > 0 && ![...people.keys()].some((userName) => users.has(userName))) {
    const message = "this sheet lists nobody who has a file, so --complete would mark everyone as inactive";
    const remedy = "Check that it is the right export, and that it has the work addresses.";
    work.problems.push(error(message, remedy, { file: sheet.header.place.file }));
  }
  for (const { userName } of marked) {
    const { file } = users.get(userName) as DesiredUser;
    revise(work, file, texts.get(file), () => withValues(texts.get(file) ?? "", file, { isActive: false }));
  }
}

/** Throws, naming the bad rows, if there is one. `isComplete` says that the sheet lists everyone. */
export function filesFromSheet(
  sheet: Sheet,
  userFiles: UserFiles,
  context: UserFilesContext,
  isComplete: boolean,
): Pick<Work, "imported" | "draft"> {
  const staff = readStaff(sheet, userFiles.users, context);
  const notInSheet = unlistedPeople(staff.people, staff.mayBeListed, userFiles.users, context, isComplete);
  const imported = { ...emptyImport(), ...describeLayout(staff.layout, sheet), notInSheet };
  const work: Work = { imported, draft: new Map(), rows: new Map(), problems: staff.problems };
  takeRows(work, staff, userFiles, context);
  markUnlisted(work, staff, userFiles, sheet);

  const problems = work.problems.concat(problemsByRow(work, staff.layout, userFiles, context));
  assertReadable(problems, context.config);
  imported.warnings = problems.map(withoutFix).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return work;
}

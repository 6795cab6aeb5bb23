// New and changed user files from a staff list.
import { checkDraft, type Draft } from "../edit/draft.ts";
import { fileNamer } from "../edit/naming.ts";
import { type Changes, schemaLine, withValues } from "../edit/user-file.ts";
import { emptyImport, type Imported } from "../model/import.ts";
import { error, isError, messageOf, type Place, type Problem, warning } from "../model/problem.ts";
import { type DesiredUser, isLeaving } from "../model/user.ts";
import type { RosterContext } from "../roster/context.ts";
import type { Roster } from "../roster/roster.ts";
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

/** Why someone who has no file gets none, whatever else is wrong with their row. */
function reasonToPassOver(
  { userName, mayAdd }: Entry,
  oldAddresses: ReadonlySet<unknown>,
  { config }: RosterContext,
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

/** Returns a function that gives what a row asks of a file, or nothing if the row has an error. */
function valueReader({ layout, people }: Staff, { users }: Roster, context: RosterContext) {
  const directory = directoryOf([...[...people.values()].map(listedByRow), ...[...users.values()].map(listedByFile)]);
  const restoreIds = idRestorer(users);
  return (entry: Entry, user: DesiredUser | undefined, problems: SheetProblem[]): Changes | undefined => {
    const { userName, row, engagement } = entry;
    const own = [...entry.profileProblems];
    const values: Changes = { ...entry.profile, ...readManager(row, userName, layout, directory, own) };
    // A leaver's access must not wait for their job title to be put right.
    if (engagement.phase === "left")
      problems.push(...own.map((problem) => ({ ...problem, severity: "warning" as const })));
    else problems.push(...own);
    if (engagement.phase !== "left" && own.some(isError)) return undefined;
    problems.push(...restoreIds(values, row.place, user));
    if (!user)
      return {
        userName,
        role: context.config.import.role,
        ...values,
        startsOn: engagement.startsOn,
        endsOn: engagement.endsOn,
      };
    problems.push(...rowDoubts(values, row.place, user));
    return { ...values, ...accessChanges(entry, user, context, problems) };
  };
}

/** Checks the files as they would be, and names the row and the column behind each problem. */
function problemsByRow(
  draft: Draft,
  rows: ReadonlyMap<string, Place>,
  layout: Layout,
  roster: Roster,
  context: RosterContext,
): Problem[] {
  const headers = new Map(Object.entries(layout).map(([key, [column]]) => [key, column?.header]));
  const known = new Set(roster.problems.map(({ message }) => message));
  return checkDraft(draft, roster, context).roster.problems.flatMap((problem) => {
    const place = rows.get(problem.file ?? "");
    if (!place) return isError(problem) || !known.has(problem.message) ? problem : [];
    const header = headers.get(/^\s*(\w+):/.exec(problem.source ?? "")?.[1] ?? "");
    return { ...problem, ...place, message: header ? `${header}: ${problem.message}` : problem.message };
  });
}

/** Throws, naming the bad rows, if there is one. `isComplete` says that the sheet lists everyone. */
export function filesFromSheet(
  sheet: Sheet,
  roster: Roster,
  context: RosterContext,
  isComplete: boolean,
): { imported: Imported; draft: Draft } {
  const staff = readStaff(sheet, roster.users, context);
  const { layout, people, problems } = staff;
  const imported = { ...emptyImport(), ...describeLayout(layout, sheet) };
  const [draft, rows]: [Draft, Map<string, Place>] = [new Map(), new Map()];
  const [nameFile, header] = [fileNamer(context.config.users), schemaLine(context.config)];
  const valuesFor = valueReader(staff, roster, context);
  const newAddresses = new Map([...roster.users.values()].map((user) => [user.previously, user]));
  const oldAddresses = new Set(newAddresses.keys());

  function write(file: string, place: Place | undefined, edit: (text: string) => string): boolean {
    const before = roster.texts.get(file);
    try {
      const after = edit(before ?? "");
      if (after === before) return false;
      draft.set(file, { before, after });
      (before === undefined ? imported.created : imported.updated).set(file, after);
      if (place) rows.set(file, place);
    } catch (cause) {
      problems.push(error(`${file} cannot take this change: ${messageOf(cause)}`, "Edit that file by hand.", place));
    }
    return true;
  }

  for (const [userName, entry] of people) {
    const [user, { place }, hasLeft] = [roster.users.get(userName), entry.row, entry.engagement.phase === "left"];
    const passedOver = !user && reasonToPassOver(entry, oldAddresses, context);
    if (!passedOver) problems.push(...entry.problems);
    const moved = newAddresses.get(userName);
    if (hasLeft && moved && !people.has(moved.userName) && !isLeaving(moved, context.today)) {
      const message = `${userName} has left by this row, and is the old address of ${moved.userName}`;
      problems.push(warning(message, `If the person has left, write \`isActive: false\` in ${moved.file}.`, place));
    }
    const reason = passedOver || (!user && reasonNotToAdd(entry));
    if (reason) imported.skipped.push({ userName, reason });
    const values = reason || entry.problems.some(isError) ? undefined : valuesFor(entry, user, problems);
    if (!values) continue;
    const file = user?.file ?? nameFile(userName);
    if (!write(file, place, (text) => (user ? "" : header) + editedText(text, file, values, context)))
      imported.unchanged++;
    const closes = values.isActive === false || (hasLeft && values.endsOn);
    if (user && closes && !isLeaving(user, context.today)) imported.leavers.push(userName);
  }

  imported.notInSheet = unlistedPeople(people, staff.mayBeListed, roster.users, context, isComplete);
  for (const { userName } of imported.notInSheet.filter(({ markedInactive }) => markedInactive)) {
    const { file } = roster.users.get(userName) as DesiredUser;
    write(file, undefined, (text) => withValues(text, file, { isActive: false }));
  }
  if (
    isComplete &&
    imported.notInSheet.length > 0 &&
    ![...people.keys()].some((userName) => roster.users.has(userName))
  ) {
    const message = "this sheet lists nobody who has a file, so --complete would mark everyone as inactive";
    problems.push(
      error(message, "Check that it is the right export, and that it has the work addresses.", {
        file: sheet.header.place.file,
      }),
    );
  }

  const all = problems.concat(problemsByRow(draft, rows, layout, roster, context));
  assertReadable(all, context.config);
  imported.warnings = all.map(withoutFix).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return { imported, draft };
}

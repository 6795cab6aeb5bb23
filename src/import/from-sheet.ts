// New and changed user files from the rows of a spreadsheet.

import { MIB } from "../input/read.ts";
import { emptyImport, type Imported } from "../model/import.ts";
import { error, Failure, isError, messageOf, type Place, type Problem } from "../model/problem.ts";
import { hasEnded, sameValue } from "../model/user.ts";
import type { RosterContext } from "../roster/context.ts";
import { fileNamer } from "../roster/naming.ts";
import { buildRoster, type Roster } from "../roster/roster.ts";
import { KEYS, schemaLine, type Values } from "../roster/write.ts";
import { readRow } from "./cells.ts";
import { type Entry, idRestorer, rowDoubts } from "./row-checks.ts";
import { editedText } from "./row-edit.ts";
import type { Sheet } from "./sheet.ts";

/** One entry for each person. A row that only repeats another does no harm. */
function readEntries(sheet: Sheet, roster: Roster, { config }: RosterContext, problems: Problem[]): Map<string, Entry> {
  const knownTeams = new Set([
    ...(config.policy.teams ?? []),
    ...[...roster.users.values()].flatMap(({ fields }) => fields.teams ?? []),
  ]);
  const entries = new Map<string, Entry>();
  for (const row of sheet.rows) {
    const { values, problems: own } = readRow(row, sheet, knownTeams);
    problems.push(...own);
    if (own.some(isError)) continue;
    const first = entries.get(String(values.userName));
    if (!first) entries.set(String(values.userName), { values, place: row.place });
    else if (KEYS.some((key) => !sameValue(first.values[key], values[key]))) {
      problems.push(
        error(
          `${values.userName} is also on line ${first.place.line}, with other values`,
          "Keep one row for each person.",
          row.place,
        ),
      );
    }
  }
  return entries;
}

function reasonToSkip(
  userName: string,
  values: Values,
  oldAddresses: Set<unknown>,
  { config, today }: RosterContext,
): string | undefined {
  if (values.isActive === false || hasEnded(values, today)) return "they are inactive, and have no file";
  if (config.ignore.includes(userName)) return "they are in `ignore`";
  return oldAddresses.has(userName) ? "this is an old address, which a file names in `previously`" : undefined;
}

/** Checks the files as they would be, and names the row behind each problem. */
function problemsByRow(
  imported: Imported,
  rows: Map<string, Place>,
  roster: Roster,
  context: RosterContext,
): Problem[] {
  const texts = new Map([...roster.texts, ...imported.updated, ...imported.created]);
  const textOf = (file: string) => {
    const text = texts.get(file) ?? "";
    if (Buffer.byteLength(text) > MIB)
      throw new Failure("this row would make a file larger than the limit of 1 MiB", "Check its quotes.");
    return text;
  };
  return buildRoster(texts.keys(), textOf, context).problems.flatMap((problem) => {
    const place = rows.get(problem.file ?? "");
    if (place) return { ...problem, ...place };
    return isError(problem) ? problem : [];
  });
}

/** Throws, naming every bad row, if there is one. */
export function filesFromSheet(sheet: Sheet, roster: Roster, context: RosterContext): Imported {
  const imported = emptyImport();
  const problems = [...sheet.warnings];
  const rows = new Map<string, Place>();
  const [nameFile, header] = [fileNamer(context.config.users), schemaLine(context.config)];
  const restoreIds = idRestorer(roster.users);
  const oldAddresses = new Set([...roster.users.values()].map(({ previously }) => previously));

  for (const [userName, entry] of readEntries(sheet, roster, context, problems)) {
    const user = roster.users.get(userName);
    const doubts = [...restoreIds(entry, user), ...rowDoubts(entry, user, context.today)];
    problems.push(...doubts);
    if (doubts.some(isError)) continue;
    const reason = !user && reasonToSkip(userName, entry.values, oldAddresses, context);
    if (reason) {
      imported.skipped.push({ userName, reason });
      continue;
    }
    const file = user?.file ?? nameFile(userName);
    const before = roster.texts.get(file) ?? "";
    try {
      const text = editedText(before, file, entry.values, context);
      if (text === before) imported.unchanged++;
      else if (user) imported.updated.set(file, text);
      else imported.created.set(file, header + text);
      if (text !== before) rows.set(file, entry.place);
    } catch (cause) {
      problems.push(error(`${file} cannot take this row: ${messageOf(cause)}`, "Edit that file by hand.", entry.place));
    }
  }

  const all = problems
    .concat(problemsByRow(imported, rows, roster, context))
    .sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  if (all.some(isError))
    throw new Failure([
      ...all.filter(isError),
      error("no file was written", "Correct the rows above, and import again."),
    ]);
  return {
    ...imported,
    warnings: all,
    ignoredColumns: sheet.headers.filter((name, index) => name && !sheet.keys[index]),
  };
}

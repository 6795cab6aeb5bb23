// New and changed user files from the rows of a spreadsheet.
import { readYaml } from "../input/check.ts";
import { MIB } from "../input/read.ts";
import { emptyImport, type Imported } from "../model/import.ts";
import { error, Failure, isError, type Place, type Problem, problemsOf, warning } from "../model/problem.ts";
import { type DesiredUser, type FieldValue, sameValue } from "../model/user.ts";
import { readRow } from "./cells.ts";
import { fileNamer } from "./naming.ts";
import { buildRoster, type Roster } from "./roster.ts";
import type { Sheet } from "./sheet.ts";
import { type Context, readUser } from "./user.ts";
import { KEYS, type Key, schemaLine, type Values, withValues } from "./write.ts";

interface Entry {
  values: Values;
  place: Place;
}

/** One entry for each person. A row that only repeats another does no harm. */
function readEntries(sheet: Sheet, roster: Roster, { config }: Context, problems: Problem[]): Map<string, Entry> {
  const knownTeams = new Set([
    ...(config.policy.teams ?? []),
    ...[...roster.users.values()].flatMap(({ fields }) => fields.teams ?? []),
  ]);
  const entries = new Map<string, Entry>();
  for (const row of sheet.rows) {
    const { values, problems: own } = readRow(row, sheet, knownTeams);
    problems.push(...own);
    if (own.length > 0) continue;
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

function effective(user: DesiredUser | undefined, key: Key): FieldValue | undefined {
  if (key === "userName" || key === "isActive" || key === "role" || key === "startsOn" || key === "endsOn")
    return user?.[key];
  return user?.fields[key];
}

/** The file with the row's values, leaving out those that it or its role gives already. */
function edited(text: string, file: string, values: Values, context: Context): string {
  const read = (some: Values) => readUser(readYaml(withValues(text, file, some), file), file, context);
  const before = read({ userName: text ? undefined : values.userName, role: values.role }).user;
  const after = read(values);
  const isRefused = (key: Key) => after.flaws.some(({ path, severity }) => !severity && path.includes(key));
  const changes: Values = {};
  for (const key of KEYS) {
    if (values[key] === undefined) continue;
    const [old, next] = [effective(before, key), effective(after.user, key)];
    const isNew =
      key === "role" ? readUser(readYaml(text, file), file, context).user?.role !== values.role : !sameValue(old, next);
    // A licence is written as the wire spells it. What is refused goes in as typed, to be reported.
    if (isNew || isRefused(key) || (key === "userName" && !text))
      changes[key] = key === "license" && !isRefused(key) ? next : values[key];
  }
  return Object.keys(changes).length > 0 ? withValues(text, file, changes) : text;
}

/** A spreadsheet takes 00123 for the number 123. */
function keepLeadingZeros({ values, place }: Entry, user: DesiredUser, warnings: Problem[]): void {
  for (const key of ["externalId", "managerExternalId"] as const) {
    const kept = user.fields[key];
    if (!kept?.startsWith("0") || kept.replace(/^0+(?=\d+$)/, "") !== values[key] || kept === values[key]) continue;
    warnings.push(
      warning(
        `\`${values[key]}\` looks like \`${kept}\` without its zeros, so that was kept`,
        "If it is meant, edit the file.",
        place,
      ),
    );
    values[key] = undefined;
  }
}

function reasonToSkip(
  userName: string,
  values: Values,
  oldAddresses: Set<unknown>,
  { config, today }: Context,
): string | undefined {
  if (values.isActive === false || (values.endsOn && String(values.endsOn) < today))
    return "they are inactive, and have no file";
  if (config.ignore.includes(userName)) return "they are in `ignore`";
  return oldAddresses.has(userName) ? "this is an old address, which a file names in `previously`" : undefined;
}

/** Checks the files as they would be, and names the row behind each problem. */
function problemsByRow(imported: Imported, rows: Map<string, Place>, roster: Roster, context: Context): Problem[] {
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
export function filesFromSheet(sheet: Sheet, roster: Roster, context: Context): Imported {
  const imported = emptyImport();
  const problems = [...sheet.warnings];
  const rows = new Map<string, Place>();
  const [nameFile, header] = [fileNamer(context.config.users), schemaLine(context.config)];
  const oldAddresses = new Set([...roster.users.values()].map(({ previously }) => previously));

  for (const [userName, entry] of readEntries(sheet, roster, context, problems)) {
    const user = roster.users.get(userName);
    const reason = !user && reasonToSkip(userName, entry.values, oldAddresses, context);
    if (reason) {
      imported.skipped.push({ userName, reason });
      continue;
    }
    if (user) keepLeadingZeros(entry, user, problems);
    if (user?.isActive === false && entry.values.isActive === true) {
      problems.push(
        warning(
          `this row gives ${userName} access again`,
          `If that is not meant, undo the change to ${user.file}.`,
          entry.place,
        ),
      );
    }
    const file = user?.file ?? nameFile(userName);
    const before = roster.texts.get(file) ?? "";
    try {
      const text = edited(before, file, entry.values, context);
      if (text === before) imported.unchanged++;
      else if (user) imported.updated.set(file, text);
      else imported.created.set(file, header + text);
      if (text !== before) rows.set(file, entry.place);
    } catch (cause) {
      problems.push(
        error(`${file} cannot take this row: ${problemsOf(cause)[0]?.message}`, "Edit that file by hand.", entry.place),
      );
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

import { existsSync } from "node:fs";
import { writeFiles } from "../import/files.ts";
import { filesFromSheet } from "../import/from-sheet.ts";
import { readSheet } from "../import/sheet.ts";
import { MIB, readBounded } from "../input/read.ts";
import type { Imported } from "../model/import.ts";
import { assertNoErrors } from "../model/problem.ts";
import { importViews } from "../render/import.ts";
import { buildRoster, type Roster } from "../roster/roster.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { printAs, printProblems } from "../terminal/output.ts";
import { importTenant } from "../workspace/import.ts";
import { openWorkspace, type Workspace } from "../workspace/workspace.ts";

const SHEET_LIMIT = 32 * MIB;

function importSheet(workspace: Workspace, roster: Roster, file: string): Imported {
  const sheet = readSheet(readBounded(file, SHEET_LIMIT), file, workspace.config);
  const imported = filesFromSheet(sheet, roster, workspace);
  writeFiles(imported);
  return imported;
}

export async function run(options: Options): Promise<number> {
  await using workspace = openWorkspace(options);
  // An import may be what makes the folder.
  const roster = existsSync(workspace.config.users) ? workspace.roster() : buildRoster([], String, workspace);
  assertNoErrors(workspace.problems);
  const imported = options.csv ? importSheet(workspace, roster, options.csv) : await importTenant(workspace, roster);
  printProblems(imported.warnings);
  printAs(options.format, importViews(imported));
  return EXIT.done;
}

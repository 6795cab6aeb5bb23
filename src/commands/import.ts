import { existsSync } from "node:fs";
import { assertNoErrors } from "../model/problem.ts";
import { importViews } from "../render/import.ts";
import { buildRoster } from "../roster/roster.ts";
import { printAs, printProblems } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { importSheet, importTenant } from "./steps/importing.ts";
import { loadProject, readRoster } from "./steps/project.ts";

export async function run(options: Options): Promise<number> {
  const project = loadProject(options);
  // An import may be what makes the folder.
  const roster = existsSync(project.config.users) ? readRoster(project) : buildRoster([], String, project);
  assertNoErrors(project.problems);
  const imported = options.csv ? importSheet(options.csv, project, roster) : await importTenant(project, roster);
  printProblems(imported.warnings);
  printAs(options.format, importViews(imported));
  return EXIT.done;
}

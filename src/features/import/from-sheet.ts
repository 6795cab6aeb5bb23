// A staff list, step by step: its sheet, its columns, its people, and the edits that they lead to.

import { existsSync } from "node:fs";
import { readBounded } from "../../core/input/read.ts";
import type { ImportConfig } from "../../core/model/config.ts";
import type { State } from "../../core/model/state.ts";
import { misplacedFiles } from "../../core/users/misplaced.ts";
import type { UserFilesContext } from "../../core/users/user.ts";
import { parseUserFiles, type UserFiles } from "../../core/users/user-files.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { assertNoErrors, Failure } from "../../lib/problem.ts";
import { SPREADSHEET_LIMIT } from "../../lib/spreadsheet/read.ts";
import { isIgnored, withMapping } from "./columns/mapping.ts";
import { checkUnmappedColumns } from "./columns/unmapped.ts";
import { draftFiles } from "./edits/draft.ts";
import { matchStaff } from "./people/matching.ts";
import { pastOf } from "./people/past.ts";
import { readRecords } from "./people/records.ts";
import { assertReadable } from "./problems.ts";
import { hasAddress } from "./sheet/find-table.ts";
import { editedCellsOf, isOwnReport } from "./sheet/own-report.ts";
import { columnNamed, readSheet, type StaffSheet } from "./sheet/sheet.ts";
import type { ImportContext, ImportResult, ListFile } from "./types.ts";

type ImportMode = Pick<ImportContext, "isUnattended" | "isComplete">;

export const readList = (file: string): ListFile => ({ file, bytes: readBounded(file, SPREADSHEET_LIMIT) });

/** Throws if any has an error. The folder may be missing, since an import may be what makes it. */
export function existingFiles(workspace: Workspace): UserFiles {
  const userFiles = existsSync(workspace.config.users) ? workspace.userFiles() : parseUserFiles([], String, workspace);
  assertNoErrors([...workspace.problems, ...misplacedFiles(workspace.config, userFiles.users)]);
  return userFiles;
}

function fromSheet(sheet: StaffSheet, userFiles: UserFiles, state: State, settings: UserFilesContext & ImportMode) {
  const { users } = userFiles;
  const problems = [...sheet.warnings];
  const context = withMapping({ ...settings, sheet, users, past: pastOf(users, state), problems, keptOut: [] });
  const rowChecks = isOwnReport(sheet) ? [] : checkUnmappedColumns(context);
  // Until the columns are understood, every row would only repeat their errors.
  assertReadable(context.problems, context.config);
  const records = readRecords(context);
  for (const { row, employment, problems } of records) {
    problems.push(...rowChecks.flatMap((check) => check(row, employment)));
  }
  return draftFiles(matchStaff(records, context), userFiles, context);
}

function fromOwnReport(
  report: StaffSheet,
  userFiles: UserFiles,
  state: State,
  { config, today }: UserFilesContext,
): ImportResult {
  const { sheet, skipped } = editedCellsOf(report, userFiles.users, state, today);
  // The config describes HR's columns, not ours.
  const settings = { ...config.import, columns: {}, statuses: {}, only: {} };
  const result = fromSheet(sheet, userFiles, state, { config: { ...config, import: settings }, today });
  const reported = new Set(skipped.map(({ userName }) => userName));
  const notInSheet = result.notInSheet?.filter(({ userName }) => !reported.has(userName));
  return { ...result, skipped: [...skipped, ...result.skipped], notInSheet };
}

/** An import would skip the column, and so keep everyone whom a manager has marked for removal. */
function assertIsNoReview(sheet: StaffSheet, file: string, config: ImportConfig): void {
  const decision = columnNamed(sheet, "Decision");
  if (!decision || isIgnored(decision, config) || Object.values(config.columns).includes(decision.header)) return;
  const remedy = `To record its answers, run ${command("review record NAME", file)}, with the name of the review. If it is not a review, list \`Decision\` in import.ignoreColumns.`;
  throw new Failure("this sheet has a `Decision` column, so it looks like the answer to an access review", remedy, {
    file,
  });
}

/** Writes nothing: the result has the draft. */
export async function importSheet(list: ListFile, userFiles: UserFiles, workspace: Workspace, mode: ImportMode) {
  const { config, today } = workspace;
  const { file } = list;
  const sheet = await readSheet(list, config.import);
  assertIsNoReview(sheet, file, config.import);
  if (mode.isUnattended && !sheet.rows.some(({ cells }) => hasAddress(cells))) {
    throw new Failure("this list is empty: it has a header, but no people", "Check the report in the HR system.", {
      file,
    });
  }
  const { state } = await workspace.snapshot();
  if (!isOwnReport(sheet)) return fromSheet(sheet, userFiles, state, { config, today, ...mode });
  if (!mode.isComplete) return fromOwnReport(sheet, userFiles, state, workspace);
  const message = "this is a report of totango-gitops, so people who are not in Totango yet are missing from it";
  throw new Failure(message, "Use --complete with HR's list only.", { file });
}

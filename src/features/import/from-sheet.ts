// A staff list, step by step: its sheet, its columns, its people, and the edits that they lead to.
import type { UserFilesContext } from "../../core/users/user.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { withMapping } from "./columns/mapping.ts";
import { checkUnmappedColumns } from "./columns/unmapped.ts";
import { draftFiles } from "./edits/draft.ts";
import { matchStaff } from "./people/matching.ts";
import { readRecords } from "./people/records.ts";
import { assertReadable } from "./problems.ts";
import { editedCellsOf, isOwnReport } from "./sheet/own-report.ts";
import { readSheet, type StaffSheet } from "./sheet/sheet.ts";
import type { ImportResult } from "./types.ts";

function fromSheet(sheet: StaffSheet, userFiles: UserFiles, { config, today }: UserFilesContext, isComplete = false) {
  const context = withMapping({ config, today, sheet, users: userFiles.users, problems: [...sheet.warnings] });
  const rowChecks = isOwnReport(sheet) ? [] : checkUnmappedColumns(context);
  // Until the columns are understood, every row would only repeat their errors.
  assertReadable(context.problems, config);
  const records = readRecords(context);
  for (const { row, employment, problems } of records) {
    problems.push(...rowChecks.flatMap((check) => check(row, employment)));
  }
  return draftFiles(matchStaff(records, context), userFiles, context, isComplete);
}

async function fromOwnReport(report: StaffSheet, userFiles: UserFiles, workspace: Workspace): Promise<ImportResult> {
  const { config, today } = workspace;
  const { state } = await workspace.snapshot();
  const { sheet, skipped } = editedCellsOf(report, userFiles.users, state, today);
  // The config describes HR's columns, not ours.
  const settings = { ...config.import, columns: {}, statuses: {}, only: {} };
  const result = fromSheet(sheet, userFiles, { config: { ...config, import: settings }, today });
  const reported = new Set(skipped.map(({ userName }) => userName));
  const notInSheet = result.notInSheet?.filter(({ userName }) => !reported.has(userName));
  return { ...result, skipped: [...skipped, ...result.skipped], notInSheet };
}

/** Writes nothing: the result has the draft. `isComplete` says that the sheet lists everyone. */
export async function importSheet(file: string, userFiles: UserFiles, workspace: Workspace, isComplete = false) {
  const sheet = await readSheet(file, workspace.config.import);
  if (!isOwnReport(sheet)) return fromSheet(sheet, userFiles, workspace, isComplete);
  if (!isComplete) return fromOwnReport(sheet, userFiles, workspace);
  const message = "this is a report of totango-gitops, which lacks everyone who has not been applied yet";
  throw new Failure(message, "Use --complete with HR's list only.", { file });
}

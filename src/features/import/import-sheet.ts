import { writeDraft } from "../../core/edit/write.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { filesFromSheet } from "./from-sheet.ts";
import { isOwnReport, newsIn } from "./own-report.ts";
import { readSheet, type Sheet } from "./sheet.ts";
import type { Imported } from "./types.ts";

async function fromOwnReport(report: Sheet, userFiles: UserFiles, workspace: Workspace) {
  const { state } = await workspace.snapshot();
  const { sheet, skipped } = newsIn(report, userFiles.users, state, workspace);
  // The config describes HR's columns, not ours.
  const settings = { ...workspace.config.import, columns: {}, statuses: {}, only: {} };
  const context = { config: { ...workspace.config, import: settings }, today: workspace.today };
  const { imported, draft } = filesFromSheet(sheet, userFiles, context, false);
  const reported = new Set(skipped.map(({ userName }) => userName));
  const notInSheet = imported.notInSheet.filter(({ userName }) => !reported.has(userName));
  return { imported: { ...imported, skipped: [...skipped, ...imported.skipped], notInSheet }, draft };
}

/** Creates and updates files from a staff list. */
export async function importSheet(
  workspace: Workspace,
  userFiles: UserFiles,
  file: string,
  { complete = false, dryRun = false },
): Promise<Imported> {
  const sheet = await readSheet(file, workspace.config.import);
  if (complete && isOwnReport(sheet)) {
    const message = "this is a report of totango-gitops, which lacks everyone who has not been applied yet";
    throw new Failure(message, "Use --complete with HR's list only.", { file });
  }
  const { imported, draft } = isOwnReport(sheet)
    ? await fromOwnReport(sheet, userFiles, workspace)
    : filesFromSheet(sheet, userFiles, workspace, complete);
  if (!dryRun) writeDraft(draft);
  return imported;
}

import { decode } from "../../lib/decode.ts";
import { error, Failure, isError } from "../../lib/problem.ts";
import type { EditResult } from "../edit/pending-edit.ts";
import { type PendingEdit, problemsWith, type RepositoryFiles } from "../edit/pending-edit.ts";
import { writeDraft } from "../edit/write.ts";
import { readBounded } from "../input/read.ts";
import type { Workspace } from "./workspace.ts";

export function readFiles(workspace: Workspace): RepositoryFiles {
  const { config, today, exists } = workspace;
  const configText = exists ? decode(readBounded(config.file), config.file) : "";
  return { config, today, configText, userFiles: workspace.uncheckedUserFiles() };
}

/** Checks an edit, and writes all of it or nothing. */
export function applyEdit(edit: PendingEdit, files: RepositoryFiles, dryRun = false): EditResult {
  const { draft, summary, reports } = edit;
  const problems = [...edit.warnings, ...problemsWith(edit, files)];
  if (problems.some(isError)) {
    throw new Failure([...problems, error("no file was changed, since the result would not be valid", undefined)]);
  }
  if (!dryRun) writeDraft(draft);
  return { updated: [...draft.keys()].sort(), dryRun, summary, reports, warnings: problems };
}

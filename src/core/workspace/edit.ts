import { decode } from "../../lib/decode.ts";
import { error, Failure, isError } from "../../lib/problem.ts";
import type { EditResult } from "../edit/proposal.ts";
import { type Proposal, problemsWith, type RepositoryFiles } from "../edit/proposal.ts";
import { writeDraft } from "../edit/write.ts";
import { readBounded } from "../input/read.ts";
import type { Workspace } from "./workspace.ts";

export function readFiles(workspace: Workspace): RepositoryFiles {
  const { config, today, exists } = workspace;
  const configText = exists ? decode(readBounded(config.file), config.file) : "";
  return { config, today, configText, userFiles: workspace.uncheckedUserFiles() };
}

/** Checks a proposal, and writes all of it or nothing. */
export function applyProposal(proposal: Proposal, files: RepositoryFiles, dryRun = false): EditResult {
  const { draft, summary, reports } = proposal;
  const problems = [...proposal.warnings, ...problemsWith(proposal, files)];
  if (problems.some(isError)) {
    throw new Failure([...problems, error("no file was changed, since the result would not be valid", undefined)]);
  }
  if (!dryRun) writeDraft(draft);
  return { updated: [...draft.keys()].sort(), dryRun, summary, reports, warnings: problems };
}

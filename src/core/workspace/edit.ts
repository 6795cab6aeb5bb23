import { error, Failure, isError } from "../../lib/problem.ts";
import { type Files, type Proposal, problemsWith } from "../edit/proposal.ts";
import { writeDraft } from "../edit/write.ts";
import { decode } from "../input/decode.ts";
import { readBounded } from "../input/read.ts";
import type { Edited } from "../model/edit.ts";
import type { Workspace } from "./workspace.ts";

export function filesOf(workspace: Workspace): Files {
  const { config, today, exists } = workspace;
  const configText = exists ? decode(readBounded(config.file), config.file) : "";
  return { config, today, configText, roster: workspace.looseRoster() };
}

/** Checks a proposal, and writes all of it or nothing. */
export function carryOut(proposal: Proposal, files: Files, dryRun = false): Edited {
  const { draft, summary, reports } = proposal;
  const problems = [...proposal.warnings, ...problemsWith(proposal, files)];
  if (problems.some(isError)) {
    throw new Failure([...problems, error("no file was changed, since the result would not be valid", undefined)]);
  }
  if (!dryRun) writeDraft(draft);
  return { updated: [...draft.keys()].sort(), dryRun, summary, reports, warnings: problems };
}

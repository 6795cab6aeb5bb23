import { checked, type Files, type Proposal } from "../edit/proposal.ts";
import { writeDraft } from "../edit/write.ts";
import { decode } from "../input/decode.ts";
import { readBounded } from "../input/read.ts";
import type { Edited } from "../model/edit.ts";
import { error, Failure, problemsOf } from "../model/problem.ts";
import type { Workspace } from "./workspace.ts";

export function filesOf(workspace: Workspace): Files {
  const { config, today, exists } = workspace;
  const configText = exists ? decode(readBounded(config.file), config.file) : "";
  return { config, today, configText, roster: workspace.looseRoster() };
}

function checkedOrRefused(proposal: Proposal, files: Files): Proposal {
  try {
    return checked(proposal, files);
  } catch (cause) {
    const verdict = error("no file was changed, since the result would have the errors above", undefined);
    throw new Failure([...problemsOf(cause), verdict]);
  }
}

/** Checks a proposal, and writes all of it or nothing. */
export function carryOut(proposal: Proposal, files: Files, dryRun = false): Edited {
  const { draft, ...notes } = checkedOrRefused(proposal, files);
  if (!dryRun) writeDraft(draft);
  return { updated: [...draft.keys()].sort(), dryRun, ...notes };
}

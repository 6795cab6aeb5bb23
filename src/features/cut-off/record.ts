// The edit that makes the person's file say what has happened.
import type { Draft } from "../../core/edit/draft.ts";
import { offboard } from "../../core/edit/offboard.ts";
import type { RepositoryFiles } from "../../core/edit/proposal.ts";
import { readWorkTree } from "../../core/workspace/merges.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import type { CutOff } from "./cut-off.ts";

/** The cut-off has settled who may go, and waits for no mistake in another file, so the edit checks neither again. */
export function filesOf({ config, today, uncheckedUserFiles }: Workspace): RepositoryFiles {
  const userFiles = { ...uncheckedUserFiles(), problems: [] };
  return { config: { ...config, ignore: [] }, today, configText: "", userFiles };
}

/** The draft is empty if their file says so already, or cannot be edited. */
export function recordingEdit(
  { addresses, reason }: CutOff,
  workspace: Workspace,
): { draft: Draft; warnings: Problem[] } {
  const files = filesOf(workspace);
  const { users, unreadable } = readWorkTree(workspace).files;
  const userName =
    addresses.find((address) => users.has(address) || unreadable.has(address)) ?? (addresses[0] as string);
  const isBroken = unreadable.has(userName) || (users.has(userName) && !files.userFiles.users.has(userName));
  if (!isBroken)
    return { draft: offboard({ userNames: [userName], reason, createsFiles: true }, files).draft, warnings: [] };
  const remedy = "Fix it, write `isActive: false` in it, and merge that. They stay cut off in the meantime.";
  return {
    draft: new Map(),
    warnings: [warning(`the file of ${userName} has an error, so it was not changed`, remedy)],
  };
}

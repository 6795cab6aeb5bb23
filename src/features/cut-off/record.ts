// The edit that makes the person's file say what has happened.
import type { Draft } from "../../core/edit/draft.ts";
import { offboard } from "../../core/edit/offboard.ts";
import type { RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { hasFile } from "../../core/grants/declarations.ts";
import { isLeaving } from "../../core/model/user.ts";
import { readWorkTree } from "../../core/workspace/merges.ts";
import { usersOfOtherTenants } from "../../core/workspace/other-tenants.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import type { CutOff } from "./cut-off.ts";

/** The cut-off has settled who may go, and waits for no mistake in another file, so the edit checks neither again. */
export function filesOf({ config, today, uncheckedUserFiles }: Workspace): RepositoryFiles {
  const userFiles = { ...uncheckedUserFiles(), problems: [] };
  return { config: { ...config, ignore: [] }, today, configText: "", userFiles };
}

function otherTenantWarnings(addresses: string[], files: RepositoryFiles): Problem[] {
  const staying = usersOfOtherTenants(files).filter(
    ({ user }) => addresses.includes(user.userName) && !isLeaving(user, files.today),
  );
  return staying.map(({ config, user: { userName } }) =>
    warning(`${userName} still has access to the tenant of ${config}`, "Cut them off there too."),
  );
}

/** The draft is empty if their file says so already, or cannot be edited. The warnings say what is left to do by hand. */
export function recordingEdit(
  { addresses, reason }: CutOff,
  workspace: Workspace,
): { draft: Draft; warnings: Problem[] } {
  const files = filesOf(workspace);
  const warnings = otherTenantWarnings(addresses, files);
  const declared = readWorkTree(workspace).files;
  const withFile = addresses.find((address) => hasFile(declared, address));
  if (withFile && (declared.unreadable.has(withFile) || !files.userFiles.users.has(withFile))) {
    const remedy = "Fix it, write `isActive: false` in it, and merge that. They stay cut off in the meantime.";
    return {
      draft: new Map(),
      warnings: [...warnings, warning(`${withFile} has a file with an error, so it was not changed`, remedy)],
    };
  }
  const userNames = withFile ? [withFile] : addresses.slice(0, 1);
  return { draft: offboard({ userNames, reason, createsFiles: true }, files).draft, warnings };
}

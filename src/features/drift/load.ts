import { printProblems } from "../../core/terminal/output.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import { departedOnOrigin } from "../../core/workspace/departed.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { isError, warning } from "../../lib/problem.ts";
import { cleanEmail, count } from "../../lib/text.ts";
import { type DriftInput, findDrift } from "./detect.ts";
import type { Drift } from "./types.ts";

const OWN_ADDRESSES = /(?:userName|previously)["']?\s*:\s*["']?([^\s",]{1,200}@[^\s"',}]{1,200})/gi;

/** A file that cannot be read belongs to the address in it. One that shows no address could be anyone's. */
function unreadOwners({ users, texts, problems }: UserFiles): DriftInput["mayBeUnread"] {
  const read = new Set([...users.values()].map(({ file }) => file));
  const owners = problems
    .filter((problem) => isError(problem) && !read.has(problem.file ?? ""))
    .map(({ file = "" }) =>
      [...(texts.get(file) ?? "").matchAll(OWN_ADDRESSES)].map(([, own = ""]) => cleanEmail(own)),
    );
  const named = new Set(owners.flat());
  const isAnyones = owners.some((addresses) => addresses.length === 0);
  return (userName) => isAnyones || named.has(userName);
}

/** Invalid user files do not stop it: they are what keeps leavers waiting. */
export async function driftOf(workspace: Workspace, files: Pick<DriftInput, "areFilesMerged">): Promise<Drift> {
  const { config, today } = workspace;
  const { state } = await workspace.snapshot();
  const { reader } = await workspace.tenant();
  const listing = await reader.list();
  const userFiles = workspace.uncheckedUserFiles();
  const errors = userFiles.problems.filter(isError).length;
  if (errors > 0) {
    const message = `the user files have ${count(errors, "error")}, so an overdue leaver may not be listed`;
    printProblems([warning(message, "Run `totango-gitops validate`.")]);
  }
  const mayBeUnread = unreadOwners(userFiles);
  const departed = files.areFilesMerged ? await departedOnOrigin(workspace) : undefined;
  return findDrift({ config, state, listing, today, desired: userFiles.users, mayBeUnread, departed, ...files });
}

import { writeDraft } from "../../core/edit/write.ts";
import { withEntries } from "../../core/model/state.ts";
import { importHistory } from "../../core/state/history.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import { checkStateBranch } from "../../core/workspace/checkout.ts";
import { localProvenance } from "../../core/workspace/operator.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { filesFromListing } from "./from-listing.ts";
import type { Imported } from "./types.ts";

/** Writes a file for each live account that has none, and state to match. */
export async function importTenant(workspace: Workspace, userFiles: UserFiles, isDryRun: boolean): Promise<Imported> {
  const { config } = workspace;
  const { repository } = await workspace.storage();
  if (repository) await checkStateBranch(repository, workspace);
  const { state } = await workspace.snapshot();
  const { reader } = await workspace.tenant();
  const { imported, entries, unmet } = filesFromListing(await reader.list(), userFiles, state, workspace);
  const history = importHistory(entries, (await localProvenance(config)).run.actor);
  if (history.length === 0 || isDryRun) return imported;

  const { lock, isStale } = await workspace.lock();
  if (isStale)
    throw new Failure("an apply changed the state during the import, so nothing was written", "Import again.");
  // Files first: files with no state are adopted, but state with no files would be leavers.
  writeDraft(new Map([...imported.created].map(([file, after]) => [file, { after }])));
  const facts = {
    tenant: config.tenant.url ?? null,
    hasReads: true,
    memory: state.memory && { ...state.memory, unmet },
  };
  await lock.save({ ...withEntries(state, entries), ...facts }, history, true);
  return imported;
}

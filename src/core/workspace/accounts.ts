// Every apply looks at the tenant, to find the rights that have ended and were given again by hand.
import { error, Failure, messageOf, type Problem, problemsOf, warning } from "../../lib/problem.ts";
import type { State } from "../model/state.ts";
import type { Listing, LiveUser } from "../model/user.ts";
import { endedField } from "../plan/take-backs.ts";
import type { Reader } from "../totango/reader.ts";
import type { Workspace } from "./workspace.ts";

export interface LiveAccounts {
  /** Missing if the tenant could not be listed. */
  listing?: Listing;
  accounts: ReadonlyMap<string, LiveUser>;
  problems: Problem[];
}

/** Some tenants leave Totango's own attributes out of the list. Only those whose rights have ended are read alone. */
async function withRightsShown({ users, visible }: Listing, state: State, reader: Reader) {
  const accounts = new Map(users);
  for (const [userName, grant] of state.grants) {
    const live = users.get(userName);
    const field = live && endedField(userName, grant, state);
    if (field && !visible.has(field)) accounts.set(userName, await reader.whole(live, false));
  }
  return accounts;
}

/** `state` has today's grants. A failure is a problem and is not thrown, so that removals are still tried. */
export async function listLiveAccounts(workspace: Workspace, state: State, isRefresh = false): Promise<LiveAccounts> {
  const { reader } = await workspace.tenant();
  if (!workspace.config.tenant.reads && !isRefresh) return { accounts: new Map(), problems: [] };
  try {
    const listing = await reader.list();
    return { listing, accounts: await withRightsShown(listing, state, reader), problems: [] };
  } catch (cause) {
    if (!(cause instanceof Failure) || workspace.stop.signal.aborted || isRefresh) throw cause;
    // No run can see more of a tenant that has never had reads.
    const report = reader.hasReads() === false && !state.hasReads ? warning : error;
    const message = `rights that were given by hand are not checked: ${messageOf(cause)}`;
    return { accounts: new Map(), problems: [report(message, problemsOf(cause)[0]?.remedy)] };
  }
}

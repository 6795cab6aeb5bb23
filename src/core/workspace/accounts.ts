// Every apply looks at the tenant, to find the rights that have ended and were given again by hand.
import { error, Failure, messageOf, type Problem, problemsOf, warning } from "../../lib/problem.ts";
import { people } from "../../lib/text.ts";
import { lacksReads, withReadsOffAdvice } from "../apply/reads-off.ts";
import { hasToday } from "../grants/rights.ts";
import type { State } from "../model/state.ts";
import { isFieldReadable, type Listing, type LiveUser } from "../model/user.ts";
import { findRemovals } from "../plan/changes.ts";
import { endedField } from "../plan/take-backs.ts";
import type { Reader } from "../totango/reader.ts";
import type { Workspace } from "./workspace.ts";

export interface LiveAccounts {
  /** Missing if the tenant could not be listed. */
  listing?: Listing;
  accounts: ReadonlyMap<string, LiveUser>;
  problems: Problem[];
}

const NOT_CHECKED = "rights that were given by hand are not checked";

/** The flag that must be false in each listed account whose rights have ended. */
function endedFields({ users }: Listing, state: State) {
  return [...state.grants].flatMap(([userName, grant]) => {
    const live = users.get(userName);
    const field = live && endedField(userName, grant, state);
    return field ? { live, field } : [];
  });
}

/** A reply may leave `isAdmin` out where it is false. It counts as shown once some account has it. */
function isShown(field: "isActive" | "isAdmin", live: LiveUser, { visible }: Reader): boolean {
  const { isActive } = live.fields;
  return field === "isActive" ? isActive !== undefined : isActive === false || isFieldReadable(field, visible, live);
}

/** Some tenants leave Totango's own attributes out of the list. Only those whose rights have ended are read alone. */
async function withRightsShown(listing: Listing, state: State, reader: Reader, { config }: Workspace) {
  // The token's owner is protected and an admin, so their account tells whether admins are shown.
  for (const live of config.safety.protected.flatMap((userName) => listing.users.get(userName) ?? []))
    if (!reader.visible.has("isAdmin")) await reader.whole(live, false);
  const accounts = new Map(listing.users);
  const hidden: string[] = [];
  for (const { live, field } of endedFields(listing, state)) {
    const whole = listing.visible.has(field) ? live : await reader.whole(live, false);
    accounts.set(live.userName, whole);
    if (!isShown(field, whole, reader)) hidden.push(live.userName);
  }
  const message = `${NOT_CHECKED} for ${people(hidden.length)}, such as ${hidden[0]}: Totango does not show if they are active, or an admin`;
  return { accounts, problems: hidden.length > 0 ? [error(message, `${withReadsOffAdvice("")}.`)] : [] };
}

/** Whether some right has ended that no write of this run takes away, so that only the list could show it. */
function hasRightsToCheck(state: State, today: string): boolean {
  const removals = findRemovals(state, new Map());
  return [...state.grants].some(([userName, grant]) => {
    const isCreated = !state.users.has(userName) && hasToday(grant.access, today);
    return endedField(userName, grant, state) && !removals.has(userName) && !isCreated;
  });
}

/** `state` has today's grants. A failure is a problem and is not thrown, so that removals are still tried. */
export async function listLiveAccounts(workspace: Workspace, state: State, isRefresh = false): Promise<LiveAccounts> {
  const { reader } = await workspace.tenant();
  if (!workspace.config.tenant.reads && !isRefresh) return { accounts: new Map(), problems: [] };
  try {
    const listing = await reader.list();
    return { listing, ...(await withRightsShown(listing, state, reader, workspace)) };
  } catch (cause) {
    if (!(cause instanceof Failure) || workspace.stop.signal.aborted) throw cause;
    const remedy = `${withReadsOffAdvice(problemsOf(cause)[0]?.remedy ?? "")}.`;
    const isHarmless = !isRefresh && lacksReads(reader, state) && !hasRightsToCheck(state, workspace.today);
    return {
      accounts: new Map(),
      problems: [(isHarmless ? warning : error)(`${NOT_CHECKED}: ${messageOf(cause)}`, remedy)],
    };
  }
}

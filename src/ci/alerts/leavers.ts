// The people who should have lost access by today, and whom no apply has deactivated. It needs no call to Totango.
import type { Change } from "../../core/model/change.ts";
import { mayLogIn } from "../../core/model/drift.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import { managedState, mayBeActive } from "../../core/model/state.ts";
import type { Listing } from "../../core/model/user.ts";
import { findChanges } from "../../core/plan/changes.ts";
import { departedOnOrigin } from "../../core/workspace/departed.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { isError } from "../../lib/problem.ts";
import { byUserName, cleanEmail } from "../../lib/text.ts";

export type OverdueLeaver = Pick<Change, "userName" | "endsOn" | "away"> & { cause: NonNullable<Change["cause"]> };

const OWN_ADDRESSES = /(?:userName|previously)["']?\s*:\s*["']?([^\s",]{1,200}@[^\s"',}]{1,200})/gi;

/** An invalid file belongs to the address in it. One that shows no address could be anyone's. */
export function invalidFileOwners(workspace: Workspace): { named: Set<string>; hasUnknownOwner: boolean } {
  const { users, texts, problems } = workspace.uncheckedUserFiles();
  const addressesIn = (text = "") => [...text.matchAll(OWN_ADDRESSES)].map(([, address = ""]) => cleanEmail(address));
  const readFiles = new Set([workspace.config.file, ...[...users.values()].map(({ file }) => file)]);
  const errors = problems.filter((problem) => isError(problem) && !readFiles.has(problem.file ?? ""));
  const owners = errors.map(({ file = "" }) => addressesIn(texts.get(file)));
  return { named: new Set(owners.flat()), hasUnknownOwner: owners.some((addresses) => addresses.length === 0) };
}

/**
 * If the files are merged, git shows whose file was deleted. Without a `listing` of Totango's accounts, someone
 * whom the state does not know may have one.
 */
export async function findOverdueLeavers(
  workspace: Workspace,
  { areFilesMerged, listing }: { areFilesMerged: boolean; listing?: Listing },
): Promise<OverdueLeaver[]> {
  const { config, today } = workspace;
  const departed = (areFilesMerged && (await departedOnOrigin(workspace).catch(() => undefined))) || new Set<string>();
  const state = managedState((await workspace.snapshot()).state, {}, config.ignore);
  const { named, hasUnknownOwner } = invalidFileOwners(workspace);
  const isFileGone = (userName: string) => !named.has(userName) && (departed.has(userName) || !hasUnknownOwner);
  const mayHaveAccess = (userName: string) =>
    !listing || mayBeActive(state.users.get(userName)) || mayLogIn(listing.users.get(userName));
  const changes = findChanges(workspace.uncheckedUserFiles().users, state, today, { departed: [...departed] });
  return [...changes.values()]
    .flatMap(({ userName, cause, endsOn, away }) => (cause ? { userName, cause, endsOn, away } : []))
    .filter(({ userName }) => !isIgnored(config, userName) && mayHaveAccess(userName))
    .filter(({ userName, cause }) => cause !== "file-removed" || isFileGone(userName))
    .sort(byUserName);
}

/** The rest of a sentence that starts with their address. */
export function whyOverdue({ cause, endsOn, away }: OverdueLeaver): string {
  return {
    ended: `is past their end date, ${endsOn}`,
    away: `is on leave since ${away?.from}`,
    "file-removed": "no longer has a file",
    "marked-inactive": "is marked inactive",
    moved: "has moved to another address",
  }[cause];
}

/** The day is part of the name, so that a leaver who still waits is news again each day. */
export function leaverFact(userName: string, today: string): string {
  return `leaver ${userName} ${today}`;
}

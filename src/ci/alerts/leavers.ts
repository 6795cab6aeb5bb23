// The people who should have lost access by today, and whom no apply has deactivated. It needs no call to Totango.
import type { Change } from "../../core/model/change.ts";
import { mayLogIn } from "../../core/model/drift.ts";
import { mayBeActive, withAuthorizations } from "../../core/model/state.ts";
import type { Listing } from "../../core/model/user.ts";
import { findChanges } from "../../core/plan/changes.ts";
import { readSources, readWorkTree } from "../../core/workspace/merges.ts";
import { planInput } from "../../core/workspace/plan.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { byUserName } from "../../lib/text.ts";

export type OverdueLeaver = Pick<Change, "userName" | "endsOn" | "away"> & {
  cause: NonNullable<Change["cause"]>;
  /** Some file cannot be read, and it may be theirs. */
  isInDoubt?: true;
};

/** An invalid file belongs to the address in it. But any of them could be the file of someone who has none. */
export function invalidFileOwners(workspace: Workspace): { named: ReadonlySet<string>; hasUnknownOwner: boolean } {
  const { unreadable, hasUnreadable } = readWorkTree(workspace).files;
  return { named: unreadable, hasUnknownOwner: hasUnreadable && unreadable.size === 0 };
}

/**
 * If the files are merged, git shows whose file was deleted. Without a `listing` of Totango's accounts, someone
 * whom the state does not know may have one.
 */
export async function findOverdueLeavers(
  workspace: Workspace,
  { areFilesMerged, listing }: { areFilesMerged: boolean; listing?: Listing },
): Promise<OverdueLeaver[]> {
  const { state } = await workspace.snapshot();
  const merged = areFilesMerged ? await readSources(workspace).catch(() => undefined) : undefined;
  const { files, verdict } = planInput(workspace, merged ?? readWorkTree(workspace), state);
  const changes = findChanges(files.users, withAuthorizations(state, verdict.proposed), workspace.today);
  const removed = [...changes.values()].flatMap(({ userName, cause, endsOn, away }) =>
    cause ? { userName, cause, endsOn, away } : [],
  );
  const deleted = verdict.waiting.filter((userName) => mayBeActive(state.users.get(userName)));
  const waiting = deleted
    .filter((userName) => !changes.has(userName))
    .map((userName) => ({ userName, cause: "file-removed" as const, isInDoubt: true as const }));
  const mayHaveAccess = ({ userName }: OverdueLeaver) =>
    !listing || mayBeActive(state.users.get(userName)) || mayLogIn(listing.users.get(userName));
  return [...removed, ...waiting].filter(mayHaveAccess).sort(byUserName);
}

/** The rest of a sentence that starts with their address. */
export function whyOverdue({ cause, endsOn, away, isInDoubt }: OverdueLeaver): string {
  if (isInDoubt) return "may have left: their file is gone, or is one that cannot be read";
  return {
    ended: `is past their end date, ${endsOn}`,
    away: `is on leave since ${away?.from}`,
    "file-removed": "no longer has a file",
    "marked-inactive": "is marked inactive",
    "cut-off": "was cut off",
    moved: "has moved to another address",
  }[cause];
}

/** The day is part of the name, so that a leaver who still waits is news again each day. */
export function leaverFact(userName: string, today: string): string {
  return `leaver ${userName} ${today}`;
}

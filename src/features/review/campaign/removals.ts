// What became of the people whom a reviewer removed.
import type { Config } from "../../../core/model/config.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { isImportedOnly, mayBeActive, type State } from "../../../core/model/state.ts";
import { type DesiredUsers, isLeaving } from "../../../core/model/user.ts";
import { successorsOf } from "../../../core/plan/moves.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { groupBy } from "../../../lib/collections.ts";
import { command } from "../../../lib/command-line.ts";
import { isError } from "../../../lib/problem.ts";
import { compareText } from "../../../lib/text.ts";
import { wholeHistory } from "../report/load.ts";
import { type AccessReview, type ReviewedPerson, withDecision } from "./review.ts";

/** The files and the state as they are now, and what has happened since the review started. */
export interface CurrentAccess {
  config: Config;
  today: string;
  files: DesiredUsers;
  /** False if a file cannot be read. Then a person with no file may be its owner. */
  hasAllFiles: boolean;
  state: State;
  /** Each address's confirmed deactivations, also from before the review. */
  deactivations: Map<string, HistoryEntry[]>;
  /** The new address of everyone who has moved since the review started, or is about to. */
  moves: Map<string, string>;
}

export async function loadCurrentAccess(workspace: Workspace, { started }: AccessReview): Promise<CurrentAccess> {
  const { config, today } = workspace;
  const { users: files, problems } = workspace.uncheckedUserFiles();
  const hasAllFiles = !problems.some((problem) => isError(problem) && !problem.userName);
  const { state } = await workspace.snapshot();
  const history = await wholeHistory(workspace);

  const moves = new Map<string, string>();
  for (const { movedFrom, userName, time } of history)
    if (movedFrom && time >= started.time) moves.set(movedFrom, userName);
  for (const [old, { userName }] of successorsOf(files, state)) moves.set(old, userName);
  const confirmed = history.filter(({ action, unconfirmed }) => action === "deactivate" && !unconfirmed);
  return {
    config,
    today,
    files,
    hasAllFiles,
    state,
    moves,
    deactivations: groupBy(confirmed, ({ userName }) => userName),
  };
}

/** The address under which someone was reviewed, then each that they moved to. The last is theirs now. */
export function addressesOf({ userName }: ReviewedPerson, { moves }: CurrentAccess): string[] {
  const addresses = [userName];
  for (let next = moves.get(userName); next; next = moves.get(next)) {
    const isBack = addresses.includes(next);
    addresses.push(next);
    if (isBack) break;
  }
  return addresses;
}

/** Their file says that they have left, or it was deleted. */
export function fileEndsAccess(person: ReviewedPerson, currentAccess: CurrentAccess): boolean {
  const { files, hasAllFiles, state, today } = currentAccess;
  const address = addressesOf(person, currentAccess).at(-1) as string;
  const user = files.get(address);
  if (user) return isLeaving(user, today);
  if (!hasAllFiles) return false;
  const recorded = state.users.get(address);
  return person.hasFile || (recorded !== undefined && !isImportedOnly(recorded));
}

/** The reviewers who have become leavers since the review started. */
export function departedReviewers({ people }: AccessReview, currentAccess: CurrentAccess): Set<string> {
  const reviewers = new Set(people.map(({ reviewer }) => reviewer));
  const departed = people.filter((person) => reviewers.has(person.userName) && fileEndsAccess(person, currentAccess));
  return new Set(departed.map(({ userName }) => userName));
}

/** Why a removal is not done: the account is protected or ignored, or the step that is still missing. */
export type OpenReason = "protected" | "ignored" | "not-in-file" | "not-applied" | "needs-refresh";

export type Removal = { person: ReviewedPerson; address: string } & (
  | { status: "open"; reason: OpenReason }
  /** `restored`: it was done, and they were given access again later. */
  | { status: "confirmed" | "restored"; entry: HistoryEntry }
);

function carriedOut({ answers }: ReviewedPerson, { time, cause }: HistoryEntry): boolean {
  return time >= (answers.at(-1)?.time ?? "") && cause !== "away" && cause !== "moved";
}

function openReason(address: string, isInFile: boolean, { config }: CurrentAccess): OpenReason {
  if (config.safety.protected.includes(address)) return "protected";
  if (config.ignore.includes(address)) return "ignored";
  return isInFile ? "not-applied" : "not-in-file";
}

function removalOf(person: ReviewedPerson, { started }: AccessReview, currentAccess: CurrentAccess): Removal {
  const addresses = addressesOf(person, currentAccess);
  const address = addresses.at(-1) as string;
  const records = addresses.flatMap((each) => currentAccess.state.users.get(each) ?? []);
  const entries = addresses.flatMap((each) => currentAccess.deactivations.get(each) ?? []);
  const entry = entries.sort((a, b) => compareText(a.time, b.time)).at(-1);
  const isInFile = fileEndsAccess(person, currentAccess);
  const isOff = records.length > 0 && !records.some(mayBeActive);

  if (isInFile && isOff) {
    // Someone who was on leave at the start was off already. Anyone else needs a deactivation since then.
    if (entry && (entry.time >= started.time || !person.isActive))
      return { person, address, status: "confirmed", entry };
    return { person, address, status: "open", reason: "needs-refresh" };
  }
  if (entry && carriedOut(person, entry)) return { person, address, status: "restored", entry };
  return { person, address, status: "open", reason: openReason(address, isInFile, currentAccess) };
}

export function removalsOf(review: AccessReview, currentAccess: CurrentAccess): Removal[] {
  return withDecision(review.people, "remove").map((person) => removalOf(person, review, currentAccess));
}

export const OPEN_REASONS: Record<OpenReason, string> = {
  protected: "the account is protected",
  ignored: "the account is listed under `ignore`",
  "not-in-file": "no user file ends their access",
  "not-applied": "the change is not applied yet",
  "needs-refresh": "the account was enabled by hand, which a plain apply does not undo",
};

function remedyFor(reason: OpenReason, address: string): string {
  if (reason === "not-applied") return "Merge its pull request, and check that the apply succeeds.";
  if (reason === "needs-refresh") return `Run ${command("apply --refresh")}.`;
  const offboard = command("offboard", address);
  return reason === "not-in-file" ? `Run ${offboard}.` : `Change that in the config, then run ${offboard}.`;
}

export function openRemovalLines(removals: Removal[]): string[] {
  return removals.flatMap((removal) => {
    if (removal.status !== "open") return [];
    return `${removal.address}: ${OPEN_REASONS[removal.reason]}. ${remedyFor(removal.reason, removal.address)}`;
  });
}

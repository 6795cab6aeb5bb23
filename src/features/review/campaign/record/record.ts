// From answers to the review that holds them, and to the edits of the user files. Nothing is written here.
import { basename } from "node:path";
import type { FileRevision } from "../../../../core/edit/draft.ts";
import { offboard, reasonComment } from "../../../../core/edit/offboard.ts";
import type { Proposal, RepositoryFiles } from "../../../../core/edit/proposal.ts";
import { withValues } from "../../../../core/edit/user-file.ts";
import type { State } from "../../../../core/model/state.ts";
import { type DesiredUser, isLeaving } from "../../../../core/model/user.ts";
import { parseUserFiles } from "../../../../core/users/user-files.ts";
import { applyProposal, readFiles } from "../../../../core/workspace/edit.ts";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { command } from "../../../../lib/command-line.ts";
import { Failure, isError, type Problem, warning } from "../../../../lib/problem.ts";
import { addressesOf, type CurrentAccess, departedReviewers, loadCurrentAccess } from "../removals.ts";
import { type AccessReview, changedToKeep, type ReviewedPerson, type Timestamp, withDecision } from "../review.ts";
import { reviewPaths, timestamp } from "../store.ts";
import { readSheets, type SheetAnswer } from "./read-sheets.ts";
import { unrecorded } from "./returned.ts";

export interface Recording {
  /** With the new answers. */
  review: AccessReview;
  /** The people who have a new answer, which is their last. */
  answered: ReviewedPerson[];
  edits: Proposal;
  /** The people whose removal the edits take back. */
  withdrawn: string[];
  warnings: Problem[];
}

/** The same person if the answer adds nothing. An empty reason does not erase an earlier one. */
function withAnswer(person: ReviewedPerson, answer: SheetAnswer | undefined, now: Timestamp): ReviewedPerson {
  if (!answer) return person;
  const { decision, reason, place } = answer;
  const last = person.answers.at(-1);
  if (last?.decision === decision && (reason === "" || reason === last.reason)) return person;
  const recorded = { decision, reason, reviewer: person.reviewer, ...now, sheet: basename(place.file ?? "") };
  return { ...person, answers: [...person.answers, recorded] };
}

/** Only a change of decision edits a file, so that a sheet recorded again cannot remove someone who was rehired. */
function hasNewDecision({ answers }: ReviewedPerson): boolean {
  return answers.at(-1)?.decision !== answers.at(-2)?.decision;
}

/** An account that was made by hand may have a name that no user file may have. */
function refusalOfNewFile(userName: string, files: RepositoryFiles): Problem | undefined {
  return parseUserFiles(["new"], () => withValues("", "new", { userName, isActive: false }), files).problems.find(
    isError,
  );
}

/** Why no file can end this access. The decision is recorded anyway, and the other removals go ahead. */
function obstacleTo(address: string, files: RepositoryFiles): Problem | undefined {
  const { config, userFiles } = files;
  const keepsAccess = (cause: string, remedy: string) =>
    warning(`${address} should be removed, but keeps access: ${cause}`, remedy);
  const offboardThem = `then run ${command("offboard", address)}.`;
  if (config.safety.protected.includes(address)) {
    return keepsAccess("the account is protected", `Take it out of \`safety.protected\`, ${offboardThem}`);
  }
  if (config.ignore.includes(address)) {
    return keepsAccess("the account is listed under `ignore`", `Take it out of that list, ${offboardThem}`);
  }
  const refusal = userFiles.users.has(address) ? undefined : refusalOfNewFile(address, files);
  return refusal && keepsAccess(`it can have no user file (${refusal.message})`, "Disable the account in Totango.");
}

/**
 * The file as it was before the review removed them. Undefined once the access is off, and if the review's edit is not
 * the last in the file: someone else may have offboarded them, for a reason of their own.
 */
function withoutRemoval(
  user: DesiredUser,
  reason: string,
  files: RepositoryFiles,
  state: State,
): FileRevision | undefined {
  const before = files.userFiles.texts.get(user.file) ?? "";
  const comment = reasonComment(reason);
  if (!before.endsWith(comment) || state.users.get(user.userName)?.isActive === false) return undefined;
  return { before, after: withValues(before.slice(0, -comment.length), user.file, { isActive: null }) };
}

function keptLeaverWarning({ hasFile }: ReviewedPerson, { userName, file }: DesiredUser): Problem {
  const undo = hasFile
    ? "delete `isActive: false` from this file"
    : "delete this file if it is not merged yet, or else describe their access in it";
  const message = `the answer for ${userName} changed from remove to keep, but their file still ends their access`;
  return warning(message, `If they should have access, ${undo}.`, { file });
}

function departedReviewerWarnings(answered: ReviewedPerson[], departed: Set<string>): Problem[] {
  const reviewers = [...new Set(answered.map(({ reviewer }) => reviewer))].filter((reviewer) => departed.has(reviewer));
  return reviewers.map((reviewer) =>
    warning(`the reviewer ${reviewer} has left since the review started`, "Check who filled in their sheet."),
  );
}

function removalEdits(removed: ReviewedPerson[], reason: string, files: RepositoryFiles, currentAccess: CurrentAccess) {
  const oldAddresses = new Set([...currentAccess.files.values()].map(({ previously }) => previously));
  const userNames = new Set<string>();
  const warnings: Problem[] = [];
  for (const person of removed) {
    const address = addressesOf(person, currentAccess).at(-1) as string;
    const obstacle = obstacleTo(address, files);
    // A file that was deleted, or that moved to a new address, ends the access already.
    const fileIsGone =
      !currentAccess.files.has(address) && (oldAddresses.has(address) || (person.hasFile && currentAccess.hasAllFiles));
    if (obstacle) warnings.push(obstacle);
    else if (!fileIsGone) userNames.add(address);
  }
  return { ...offboard({ userNames: [...userNames], reason, createsFiles: true }, files), warnings };
}

function editsFor(decided: ReviewedPerson[], name: string, files: RepositoryFiles, currentAccess: CurrentAccess) {
  const reason = `access review ${name}`;
  const edits = removalEdits(withDecision(decided, "remove"), reason, files, currentAccess);
  const withdrawn: string[] = [];
  for (const person of decided.filter(changedToKeep)) {
    const user = currentAccess.files.get(addressesOf(person, currentAccess).at(-1) as string);
    if (!user || !isLeaving(user, currentAccess.today)) continue;
    const revision = person.hasFile && withoutRemoval(user, reason, files, currentAccess.state);
    if (revision) {
      edits.draft.set(user.file, revision);
      withdrawn.push(user.userName);
    } else edits.warnings.push(keptLeaverWarning(person, user));
  }
  return { edits, withdrawn, warnings: applyProposal(edits, files, true).warnings };
}

export async function recordSheets(before: AccessReview, paths: string[], workspace: Workspace): Promise<Recording> {
  const { config, today } = workspace;
  if (before.closed) {
    throw new Failure(
      `the review ${before.name} was closed on ${before.closed.date}, and accepts no more answers`,
      `To remove someone, run ${command("offboard EMAIL")}. If you added a sheet to ${reviewPaths(config, before.name).returned}/, delete it.`,
    );
  }
  const { files, returned } = unrecorded(paths, before, config);
  const sheets = await readSheets(files, before);

  const now = timestamp(today);
  const people = before.people.map((person) => withAnswer(person, sheets.answers.get(person), now));
  const answered = people.filter((person, index) => person !== before.people[index]);
  const currentAccess = await loadCurrentAccess(workspace, before);
  const decided = answered.filter(hasNewDecision);
  const changes = editsFor(decided, before.name, readFiles(workspace), currentAccess);
  const aboutReviewers = departedReviewerWarnings(answered, departedReviewers(before, currentAccess));
  const warnings = [...sheets.warnings, ...aboutReviewers, ...changes.warnings];
  return { ...changes, review: { ...before, returned, people }, answered, warnings };
}

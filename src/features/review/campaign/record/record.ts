// From answers to the review that holds them, and to the edits of the user files. Nothing is written here.
import { basename } from "node:path";
import { offboard } from "../../../../core/edit/offboard.ts";
import type { Proposal, RepositoryFiles } from "../../../../core/edit/proposal.ts";
import { withValues } from "../../../../core/edit/user-file.ts";
import { isLeaving } from "../../../../core/model/user.ts";
import { parseUserFiles } from "../../../../core/users/user-files.ts";
import { applyProposal, readFiles } from "../../../../core/workspace/edit.ts";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { command } from "../../../../lib/command-line.ts";
import { Failure, isError, type Problem, warning } from "../../../../lib/problem.ts";
import { addressesOf, type Developments, departedReviewers, loadDevelopments } from "../removals.ts";
import { type AccessReview, decisionOn, type ReviewedPerson, type Timestamp } from "../review.ts";
import { reviewPaths, timestamp } from "../store.ts";
import { readSheets, type SheetAnswer } from "./read-sheets.ts";
import { unrecorded } from "./returned.ts";

export interface Recording {
  /** With the new answers. */
  review: AccessReview;
  /** The people who have a new answer, which is their last. */
  answered: ReviewedPerson[];
  proposal: Proposal;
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

/** A `keep` never gives access back: someone else may have offboarded them, for a reason of their own. */
function keptLeaverWarning(person: ReviewedPerson, address: string, { files, today }: Developments): Problem[] {
  const user = files.get(address);
  if (person.answers.length < 2 || !user || !isLeaving(user, today)) return [];
  const undo = person.hasFile ? "delete `isActive: false` from this file" : "describe their access in this file";
  const message = `the answer for ${address} changed from remove to keep, but their file still ends their access`;
  return [warning(message, `A review never gives access. If they should have it, ${undo}.`, { file: user.file })];
}

function departedReviewerWarnings(answered: ReviewedPerson[], departed: Set<string>): Problem[] {
  const reviewers = [...new Set(answered.map(({ reviewer }) => reviewer))].filter((reviewer) => departed.has(reviewer));
  return reviewers.map((reviewer) =>
    warning(`the reviewer ${reviewer} has left since the review started`, "Check who filled in their sheet."),
  );
}

function proposeRemovals(decided: ReviewedPerson[], name: string, files: RepositoryFiles, developments: Developments) {
  const oldAddresses = new Set([...developments.files.values()].map(({ previously }) => previously));
  const userNames = new Set<string>();
  const warnings: Problem[] = [];
  for (const person of decided) {
    const address = addressesOf(person, developments).at(-1) as string;
    const obstacle = obstacleTo(address, files);
    // A file that was deleted, or that moved to a new address, ends the access already.
    const fileIsGone =
      !developments.files.has(address) && (oldAddresses.has(address) || (person.hasFile && developments.hasAllFiles));
    if (decisionOn(person) === "keep") warnings.push(...keptLeaverWarning(person, address, developments));
    else if (obstacle) warnings.push(obstacle);
    else if (!fileIsGone) userNames.add(address);
  }
  const proposal = offboard({ userNames: [...userNames], reason: `access review ${name}`, createsFiles: true }, files);
  return { proposal, warnings: warnings.concat(applyProposal(proposal, files, true).warnings) };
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
  const developments = await loadDevelopments(workspace, before);
  const decided = answered.filter(hasNewDecision);
  const removals = proposeRemovals(decided, before.name, readFiles(workspace), developments);
  const aboutReviewers = departedReviewerWarnings(answered, departedReviewers(before, developments));
  const warnings = [...sheets.warnings, ...aboutReviewers, ...removals.warnings];
  return { review: { ...before, returned, people }, answered, proposal: removals.proposal, warnings };
}

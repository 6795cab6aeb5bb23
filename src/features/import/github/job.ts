// `github import`: from HR's list to one pull request, which each run brings up to date.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { type GitHubClient, openClient } from "../../../ci/github/client.ts";
import { putComment } from "../../../ci/github/comments.ts";
import type { RunContext } from "../../../ci/github/context.ts";
import { defaultBranchOf } from "../../../ci/github/context.ts";
import { githubFailure } from "../../../ci/github/permissions.ts";
import { bodyOf, marker } from "../../../ci/github/posts.ts";
import { notice, warn, writeSummary } from "../../../ci/github/runner.ts";
import { runJob, tryComment } from "../../../ci/job.ts";
import {
  type ProposalBranch,
  pushProposal,
  readProposalBranch,
  wasPushedByPerson,
} from "../../../ci/proposal/branch.ts";
import { CHECKS_MAY_WAIT, closePull, findPull, planSectionsWith, putPull } from "../../../ci/proposal/pull-request.ts";
import { checkDraft } from "../../../core/edit/draft.ts";
import { paragraph } from "../../../core/output/page.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printProblems } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { openRepository, type Repository } from "../../../lib/git/repository.ts";
import { Failure, type Problem } from "../../../lib/problem.ts";
import { digest } from "../../../lib/text.ts";
import { existingFiles, importSheet } from "../from-sheet.ts";
import { groupProblems } from "../problems.ts";
import type { ImportResult } from "../types.ts";
import { compareUsers, type StaffChanges } from "./changes.ts";
import {
  changeSections,
  closedNote,
  foldedPlan,
  leaverLines,
  leftAloneNote,
  noteSections,
  pullTitle,
} from "./pull-request.ts";

interface JobOptions extends Options {
  csv?: string;
  complete?: boolean;
}

interface ImportJob {
  options: JobOptions;
  client: GitHubClient;
  repository: Repository;
  /** The config's path in the repository. */
  config: string;
  result: ImportResult;
  changes: StaffChanges;
}

/** A repository may hold several configs, and each has a pull request of its own. */
const branchName = (config: string) =>
  config === "totango.yaml" ? "totango-import" : `totango-import-${digest(config).slice(0, 8)}`;

/** The list's folder on the runner means nothing to a reader. */
const withListName = (problems: Problem[], list: string) =>
  problems.map((problem) => (problem.file === list ? { ...problem, file: basename(list) } : problem));

async function readList(list: string, options: JobOptions, context: RunContext) {
  if (!existsSync(list)) {
    const remedy =
      "See the step that downloads it, in this run's log. Check the secrets HR_EXPORT_URL and HR_EXPORT_AUTHORIZATION.";
    throw new Failure(`HR's list did not arrive: there is no file \`${basename(list)}\``, remedy);
  }
  await using workspace = openWorkspace(options);
  const userFiles = existingFiles(workspace);
  const mode = { isComplete: options.complete, isUnattended: true };
  const result = await importSheet(list, userFiles, workspace, mode).catch((cause) => {
    throw cause instanceof Failure ? new Failure(withListName(cause.problems, list)) : cause;
  });
  const after = checkDraft(result.draft, userFiles, workspace).userFiles.users;
  return {
    config: context.pathOf(workspace.config.file),
    result: { ...result, warnings: groupProblems(withListName(result.warnings, list)) },
    changes: compareUsers(userFiles.users, after, workspace.today),
  };
}

/** Their work stays as it is. But a leaver must not wait behind it unseen, so a comment names each new one. */
async function leaveAlone(pull: number, { client, config, changes, result }: ImportJob): Promise<void> {
  const { octokit, context } = client;
  const { data } = await octokit.rest.pulls.get({ ...context.repository, pull_number: pull });
  const waiting = leaverLines(changes, result).filter((line) => !data.body?.includes(line));
  warn(
    `Someone has pushed to pull request #${pull}, so it was not updated. Merge or close it, then run this job again.`,
  );
  if (waiting.length === 0) return;
  const sections = leftAloneNote(waiting, context.runUrl);
  writeSummary(sections);
  // Only a new comment notifies, so other leavers get another marker.
  const who = digest(waiting.join()).slice(0, 12);
  await putComment(client, {
    issueNumber: pull,
    marker: marker(`import-waiting-${who}`, config),
    sections,
    shouldCreate: true,
  });
}

async function withdraw(pull: number | undefined, { client, config, result }: ImportJob): Promise<void> {
  writeSummary([paragraph("The files match HR's list. There is nothing to change."), ...noteSections(result)]);
  notice(`The files match HR's list.${pull ? ` Pull request #${pull} was closed.` : ""}`);
  if (!pull) return;
  await closePull(client, pull);
  await tryComment(client.context, {
    issueNumber: pull,
    marker: marker("import-closed", config),
    sections: [closedNote()],
    shouldCreate: true,
  });
}

async function propose(branch: ProposalBranch, job: ImportJob): Promise<void> {
  const { options, client, repository, config, result, changes } = job;
  const { context } = client;
  const base = await repository.git(["rev-parse", "HEAD"]);
  // A scheduled run's event may not name the default branch, but it always runs there.
  const defaultBranch = defaultBranchOf(context);
  const plan = await planSectionsWith(result.draft, { branch: defaultBranch, commit: base }, options, context);
  const sections = [...changeSections(changes, result), ...foldedPlan(plan), ...noteSections(result), CHECKS_MAY_WAIT];
  writeSummary(sections);

  const title = pullTitle(changes);
  await pushProposal(repository, branch, { base, draft: result.draft, message: title });
  const body = bodyOf(marker("import", config), sections, context);
  const pull = await putPull(client, { head: branch.name, base: defaultBranch, title, body });
  notice(`${title}. See pull request #${pull}.`);
}

async function importList(options: JobOptions, context: RunContext): Promise<number> {
  if (!options.csv)
    throw new Failure("no list was named", "Give its path with --csv, or with the action's input `csv`.");
  const list = await readList(options.csv, options, context);
  printProblems(list.result.warnings);
  const job = { ...list, options, client: await openClient(context), repository: await openRepository(".") };
  try {
    const branch = await readProposalBranch(job.repository, branchName(job.config));
    const pull = await findPull(job.client, branch.name);
    if (pull && wasPushedByPerson(branch)) await leaveAlone(pull, job);
    else if (job.result.draft.size === 0) await withdraw(pull, job);
    else await propose(branch, job);
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    throw githubFailure("the pull request for HR's list could not be updated", cause, "pull-requests: write", context);
  }
  return EXIT.done;
}

export const run = (options: JobOptions) => runJob("import", options, (context) => importList(options, context));

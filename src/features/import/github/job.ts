// `github import`: from HR's list to one pull request, which each run brings up to date.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { type GitHubClient, openClient } from "../../../ci/github/client.ts";
import type { RunContext } from "../../../ci/github/context.ts";
import { githubFailure } from "../../../ci/github/permissions.ts";
import { bodyOf, marker } from "../../../ci/github/posts.ts";
import { notice, writeSummary } from "../../../ci/github/runner.ts";
import { runJob, tryComment } from "../../../ci/job.ts";
import { openProposal, type Proposal, putProposal } from "../../../ci/proposal/proposal.ts";
import { CHECKS_MAY_WAIT, closePull, planSectionsWith } from "../../../ci/proposal/pull-request.ts";
import { checkDraft } from "../../../core/edit/draft.ts";
import { paragraph } from "../../../core/output/page.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printProblems } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { Failure, type Problem } from "../../../lib/problem.ts";
import { digest } from "../../../lib/text.ts";
import { existingFiles, importSheet } from "../from-sheet.ts";
import { groupProblems } from "../problems.ts";
import type { ImportResult } from "../types.ts";
import { compareUsers, type StaffChanges } from "./changes.ts";
import { changeSections, closedNote, foldedPlan, noteSections, pullTitle } from "./pull-request.ts";

interface JobOptions extends Options {
  csv?: string;
  complete?: boolean;
}

interface ImportJob {
  options: JobOptions;
  client: GitHubClient;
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

async function propose(proposal: Proposal, { options, client, config, result, changes }: ImportJob): Promise<void> {
  const { context } = client;
  const plan = await planSectionsWith(result.draft, proposal.target, options, context);
  const sections = [...changeSections(changes, result), ...foldedPlan(plan), ...noteSections(result), CHECKS_MAY_WAIT];
  const title = pullTitle(changes);
  const body = bodyOf(marker("import", config), sections, context);
  if (!proposal.isEdited) writeSummary(sections);
  const pull = await putProposal(proposal, { draft: result.draft, source: "HR's list", title, body });
  if (!proposal.isEdited) notice(`${title}. See pull request #${pull}.`);
}

async function importList(options: JobOptions, context: RunContext): Promise<number> {
  if (!options.csv)
    throw new Failure("no list was named", "Give its path with --csv, or with the action's input `csv`.");
  const list = await readList(options.csv, options, context);
  printProblems(list.result.warnings);
  const job = { ...list, options, client: await openClient(context) };
  try {
    const proposal = await openProposal(job.client, branchName(job.config), options);
    if (job.result.draft.size > 0 || proposal.isEdited) await propose(proposal, job);
    else await withdraw(proposal.pull, job);
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    throw githubFailure("the pull request for HR's list could not be updated", cause, "pull-requests: write", context);
  }
  return EXIT.done;
}

export const run = (options: JobOptions) => runJob("import", options, (context) => importList(options, context));

// `github import`: from HR's list to one pull request, and to one issue about whatever the list leaves in doubt.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { openClient } from "../../../ci/github/client.ts";
import type { RunContext } from "../../../ci/github/context.ts";
import { githubFailure, type Permission } from "../../../ci/github/permissions.ts";
import { bodyOf, marker } from "../../../ci/github/posts.ts";
import { notice, warn, writeSummary } from "../../../ci/github/runner.ts";
import { type JobResult, runJob, tryComment } from "../../../ci/job.ts";
import { untilChecked } from "../../../ci/plan/description.ts";
import { openProposal, type Proposal, putProposal } from "../../../ci/proposal/proposal.ts";
import { CHECKS_MAY_WAIT, closePull, planSectionsWith } from "../../../ci/proposal/pull-request.ts";
import type { Config } from "../../../core/model/config.ts";
import { paragraph } from "../../../core/output/page.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printProblems } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { assertNoErrors, Failure, type Problem } from "../../../lib/problem.ts";
import { digest } from "../../../lib/text.ts";
import { existingFiles, importSheet, readList } from "../from-sheet.ts";
import { groupProblems } from "../problems.ts";
import type { ImportResult, ListFile } from "../types.ts";
import { compareUsers, type StaffChanges } from "./changes.ts";
import { keepIssue, questionSections } from "./issue.ts";
import { changeSections, doubtNote, foldedPlan, noteSections, pullTitle } from "./pull-request.ts";

interface JobOptions extends Options {
  csv?: string;
  complete?: boolean;
}

interface ImportJob {
  options: JobOptions;
  context: RunContext;
  config: Config;
  result: ImportResult;
  changes: StaffChanges;
}

/** A repository may hold several configs, and each has a pull request of its own. */
const branchName = (config: string) =>
  config === "totango.yaml" ? "totango-import" : `totango-import-${digest(config).slice(0, 8)}`;

/** Undefined if the import is not set up. */
async function fetchList({ csv }: JobOptions): Promise<ListFile | undefined> {
  if (csv && !existsSync(csv)) {
    const remedy = "See the step that downloads it, in this run's log.";
    throw new Failure(`HR's list did not arrive: there is no file \`${basename(csv)}\``, remedy);
  }
  // The list's folder on the runner means nothing to a reader.
  if (csv) return { ...readList(csv), file: basename(csv) };
  const address = process.env.HR_EXPORT_URL?.trim();
  if (!address) return undefined;
  const { downloadList } = await import("./download.ts");
  return { file: "hr-list", bytes: await downloadList(address, process.env.HR_EXPORT_AUTHORIZATION) };
}

async function compare(list: ListFile, options: JobOptions, context: RunContext): Promise<ImportJob> {
  await using workspace = openWorkspace(options);
  const userFiles = existingFiles(workspace);
  const result = await importSheet(list, userFiles, workspace, { isComplete: options.complete, isUnattended: true });
  const changes = compareUsers(userFiles.users, result.users ?? userFiles.users, workspace.today);
  return { options, context, config: workspace.config, result, changes };
}

async function withdraw({ client, pull }: Proposal, { context, config, result }: ImportJob): Promise<void> {
  const isMatch = !result.questions?.length && !result.keptOut?.length;
  const outcome = isMatch ? "The files match HR's list." : "HR's list changes no file.";
  writeSummary([paragraph(outcome)]);
  notice(`${outcome}${pull ? ` Pull request #${pull} was closed.` : ""}`);
  if (!pull) return;
  await closePull(client, pull);
  await tryComment(context, {
    issueNumber: pull,
    marker: marker("import-closed", context.pathOf(config.file)),
    sections: [paragraph(`${outcome} So this pull request is no longer needed.`), paragraph(doubtNote(result))],
    shouldCreate: true,
  });
}

async function propose(proposal: Proposal, { options, context, config, result, changes }: ImportJob): Promise<void> {
  const plan = await planSectionsWith(result.draft, proposal.target, options, context);
  const sections = [...changeSections(changes, result), ...untilChecked(foldedPlan(plan))];
  const title = pullTitle(changes);
  const body = bodyOf(
    marker("import", context.pathOf(config.file)),
    [...sections, ...noteSections(result), CHECKS_MAY_WAIT],
    context,
  );
  if (!proposal.isEdited) writeSummary(sections);
  const pull = await putProposal(proposal, { draft: result.draft, source: "HR's list", title, body });
  if (!proposal.isEdited) notice(`${title}. See pull request #${pull}.`);
}

async function keepPull(job: ImportJob): Promise<void> {
  const { options, context, config, result } = job;
  const proposal = await openProposal(await openClient(context), branchName(context.pathOf(config.file)), options);
  await (result.draft.size > 0 || proposal.isEdited ? propose(proposal, job) : withdraw(proposal, job));
}

async function importList(options: JobOptions, context: RunContext): Promise<number | JobResult> {
  const list = await fetchList(options);
  if (!list) {
    notice("Skipped: the secret HR_EXPORT_URL is not set.");
    return { code: EXIT.done, isSkipped: true };
  }
  const job = await compare(list, options, context);
  const { questions = [], warnings } = job.result;
  printProblems(groupProblems(warnings));
  const doubt = doubtNote(job.result);
  if (doubt) warn(doubt);

  // Neither waits for the other, since each may be the only place that names a leaver.
  const problems: Problem[] = [];
  const noteFailure = (what: string, permission: Permission) => (cause: unknown) => {
    problems.push(...(cause instanceof Failure ? cause : githubFailure(what, cause, permission, context)).problems);
  };
  await keepPull(job).catch(noteFailure("the pull request for HR's list could not be updated", "pull-requests: write"));
  await keepIssue(questions, job.config, context).catch(
    noteFailure("the issue about HR's list could not be updated", "issues: write"),
  );
  writeSummary([...questionSections(questions), ...noteSections(job.result, Number.POSITIVE_INFINITY)]);
  assertNoErrors(problems);
  return EXIT.done;
}

export const run = (options: JobOptions) => runJob("import", options, (context) => importList(options, context));

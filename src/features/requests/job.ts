// From an issue that was made with a request form to one pull request, or to a reply that says why not.

import { warnThat } from "../../ci/alerts/alert.ts";
import { assign } from "../../ci/alerts/assignees.ts";
import { readAlertSettings } from "../../ci/alerts/settings.ts";
import { describeError, type GitHubClient, openClient } from "../../ci/github/client.ts";
import { putComment } from "../../ci/github/comments.ts";
import type { RunContext } from "../../ci/github/context.ts";
import { githubFailure } from "../../ci/github/permissions.ts";
import { bodyOf, marker } from "../../ci/github/posts.ts";
import { requestBranch } from "../../ci/github/pulls.ts";
import { notice, writeSummary } from "../../ci/github/runner.ts";
import { type JobResult, runJob } from "../../ci/job.ts";
import { untilChecked } from "../../ci/plan/description.ts";
import type { Target } from "../../ci/plan/preview.ts";
import { openProposal, putProposal } from "../../ci/proposal/proposal.ts";
import { closePull, findPull, planSectionsWith } from "../../ci/proposal/pull-request.ts";
import type { PendingEdit } from "../../core/edit/pending-edit.ts";
import type { Section } from "../../core/output/page.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printProblems } from "../../core/terminal/output.ts";
import { readFiles } from "../../core/workspace/edit.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { branchTip, openRepository } from "../../lib/git/repository.ts";
import { error, Failure, isError, type Problem, problemsOf } from "../../lib/problem.ts";
import { type FormRequest, readRequest } from "./answers.ts";
import { type Form, type FormKind, loadForms } from "./forms.ts";
import { editorsOf, type IssueAuthor, issueEvent, latestIssue, loginOf, type RequestIssue } from "./issue.ts";
import * as says from "./replies.ts";
import { editFor } from "./request.ts";

interface RequestJob {
  options: Options;
  client: GitHubClient;
  issue: RequestIssue;
  branch: string;
}

interface Prepared {
  edit: PendingEdit;
  title: string;
  plan: Section[];
}

const MARKER = marker("request", "forms");

const branchOf = (issue: RequestIssue) => requestBranch(issue.number, loginOf(issue.user));

async function reply({ client, issue }: RequestJob, sections: Section[]): Promise<void> {
  writeSummary(sections);
  await putComment(client, { issueNumber: issue.number, marker: MARKER, sections, shouldCreate: true }).catch(
    (cause) => {
      throw githubFailure(`issue #${issue.number} could not be answered`, cause, "issues: write", client.context);
    },
  );
}

/** Reviewers must not take a pull request for the issue's present answers while it is not. */
async function noteOnPull({ client, issue }: RequestJob, pullRequest: number, isOutdated: boolean): Promise<void> {
  const sections = says.outdatedNote(issue.number, isOutdated);
  await putComment(client, { issueNumber: pullRequest, marker: MARKER, sections, shouldCreate: isOutdated }).catch(
    (cause) => {
      throw githubFailure(`#${pullRequest} could not be commented on`, cause, "pull-requests: write", client.context);
    },
  );
}

/** The problems instead, if the answers or the files do not allow it. A state that cannot be read is thrown. */
async function prepare(request: FormRequest, job: RequestJob, target: Target): Promise<Prepared | Problem[]> {
  await using workspace = openWorkspace(job.options);
  await workspace.snapshot();
  try {
    const files = readFiles(workspace);
    const edit = editFor(request, files);
    const isNew = request.kind === "person" && !files.userFiles.users.has(edit.userName);
    const title = says.requestTitle(isNew ? "add" : request.kind, edit.userName);
    if (edit.draft.size === 0) return { edit, title, plan: [] };
    return { edit, title, plan: await planSectionsWith(edit.draft, target, job.options, job.client.context) };
  } catch (cause) {
    if (cause instanceof Failure) return cause.problems;
    throw cause;
  }
}

/** The reply reaches only whoever asked, who may not read it, or may not be able to mend a file. */
async function handOver({ client, issue, options }: RequestJob): Promise<void> {
  const { alerts } = await readAlertSettings(options);
  await assign(client, issue, alerts.assignees).catch(warnThat("The issue was not assigned", client.context));
}

/** `kind` is missing if the form cannot be recognised. It may then be a leaver's. */
async function refuse(job: RequestJob, problems: Problem[], kind: FormKind = "offboard"): Promise<void> {
  const pull = await findPull(job.client, job.branch);
  printProblems(problems.filter(isError));
  await reply(job, says.refusedReply(problems, pull));
  if (pull) await noteOnPull(job, pull, true);
  if (kind === "offboard" || problems.some((problem) => isError(problem) && problem.file)) await handOver(job);
}

async function withdraw({ client, branch }: RequestJob): Promise<number | undefined> {
  const pull = await findPull(client, branch);
  if (pull) await closePull(client, pull);
  return pull;
}

/** The login is for readers, and the id for the check. Only a bot or a deleted account has none, and neither approves. */
function trailersFor(key: string, author: IssueAuthor | null): string[] {
  return author?.id ? [`${key}: ${loginOf(author)}`, `${key}-id: ${author.id}`] : [];
}

/** The trailers name everyone who wrote a part of the request, since none of them may approve it. */
async function commitMessage(title: string, earlierMessage: string, { issue, client }: RequestJob): Promise<string> {
  const editors = (await editorsOf(client, issue)).filter((editor) => loginOf(editor) !== loginOf(issue.user));
  const trailers = new Set([
    `Request: #${issue.number}`,
    ...trailersFor("Requested-by", issue.user),
    ...earlierMessage.split("\n").filter((line) => line.startsWith("Edited-by")),
    ...editors.flatMap((editor) => trailersFor("Edited-by", editor)),
  ]);
  return [title, "", ...trailers].join("\n");
}

async function propose(request: FormRequest, job: RequestJob): Promise<void> {
  const { client, issue, branch, options } = job;
  const open = await openProposal(client, branch, options);
  const prepared = await prepare(request, job, open.target);
  if (Array.isArray(prepared)) return refuse(job, prepared, request.kind);
  const { edit, title, plan } = prepared;
  if (edit.draft.size === 0) return reply(job, says.unchangedReply(edit, await withdraw(job)));

  const asker = { issue: issue.number, requester: loginOf(issue.user) };
  const intro = says.pullSections({ ...edit, ...asker, reason: request.answers.reason });
  const body = bodyOf(MARKER, [...intro, ...untilChecked(plan)], client.context);
  const message = await commitMessage(title, open.branch?.messages ?? "", job);
  const pull = await putProposal(open, { draft: edit.draft, source: "the request", title, message, body });
  if (open.isEdited) {
    throw new Failure(
      `someone has made changes of their own in pull request #${pull}, so it was left as it is`,
      "Make this change in the pull request. Or close the pull request, and edit the issue again.",
    );
  }
  notice(`The request is in pull request #${pull}.`);
  await reply(job, says.openedReply(pull, edit));
  await noteOnPull(job, pull, false);
}

const UNREADABLE = error(
  "the answers cannot be found, because the form's headings are missing",
  "Put the headings back. Or close this issue, choose `New issue`, and fill in the form again.",
);

async function handle(request: FormRequest | undefined, job: RequestJob): Promise<void> {
  if (job.issue.state === "closed") await withdraw(job);
  else if (request) await propose(request, job);
  else await refuse(job, [UNREADABLE]);
}

/** Tells the requester too, who would otherwise wait for a pull request that never comes. */
async function replyWithFailure(cause: unknown, job: RequestJob): Promise<never> {
  const { context } = job.client;
  const failure = cause instanceof Failure ? cause : new Failure(describeError(cause, context), "Run the job again.");
  try {
    await reply(job, says.failedReply(problemsOf(failure), context.runUrl));
    const pull = await findPull(job.client, job.branch);
    if (pull) await noteOnPull(job, pull, true);
  } catch {
    // The run's page has the reason all the same.
  }
  throw failure;
}

/** A form's title is enough: whoever emptied the text still waits for an answer. */
function looksLikeRequest({ title, body }: RequestIssue, forms: Form[]): boolean {
  const hasFormTitle = forms.some((form) => form.title !== "" && form.title === title?.trim());
  return hasFormTitle || readRequest(body ?? "", forms) !== undefined;
}

async function answerIssue(options: Options, context: RunContext): Promise<JobResult> {
  const { issue: announced } = issueEvent(context);
  if (!announced) throw new Failure("this event is not about an issue", "Run `github request` on `issues` events.");
  const repository = await openRepository(".");
  const forms = loadForms(repository.root);
  const branch = branchOf(announced);
  const isRequest = looksLikeRequest(announced, forms) || (await branchTip(repository, branch));
  if (!isRequest || announced.pull_request) {
    notice("This issue is not a request, so it was left alone.");
    return { code: EXIT.done, isSkipped: true };
  }

  const job = { options, branch, client: await openClient(context), issue: announced };
  try {
    const issue = await latestIssue(job.client, announced);
    await handle(readRequest(issue.body ?? "", forms), { ...job, issue });
  } catch (cause) {
    await replyWithFailure(cause, job);
  }
  // Closing a request that failed does not show that the next one will work.
  return { code: EXIT.done, isSkipped: announced.state === "closed" };
}

export const run = (options: Options) => runJob("request", options, (context) => answerIssue(options, context));

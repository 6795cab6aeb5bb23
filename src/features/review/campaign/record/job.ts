// Sheets that are uploaded to reviews/NAME/returned/. On their pull request they are checked. Once they are merged,
// one pull request for each review proposes the decisions and the removals.

import { type GitHubClient, openClient } from "../../../../ci/github/client.ts";
import type { RunContext } from "../../../../ci/github/context.ts";
import { defaultBranchOf } from "../../../../ci/github/context.ts";
import { bodyOf, marker } from "../../../../ci/github/posts.ts";
import { annotate, notice, warn, writeSummary } from "../../../../ci/github/runner.ts";
import { runJob, tryComment, withRepositoryPaths } from "../../../../ci/job.ts";
import { pushProposal, readProposalBranch, wasPushedByPerson } from "../../../../ci/proposal/branch.ts";
import {
  CHECKS_MAY_WAIT,
  closePull,
  findPull,
  planSectionsWith,
  putPull,
} from "../../../../ci/proposal/pull-request.ts";
import { documentSections } from "../../../../core/output/document/markdown.ts";
import { literal } from "../../../../core/output/markdown.ts";
import { paragraph, type Section } from "../../../../core/output/page.ts";
import { errorSection, warningSection } from "../../../../core/output/problems.ts";
import { EXIT, type Options } from "../../../../core/terminal/command.ts";
import { openValidWorkspace, type Workspace } from "../../../../core/workspace/workspace.ts";
import { openRepository } from "../../../../lib/git/repository.ts";
import { assertNoErrors, Failure, type Problem, problemsOf } from "../../../../lib/problem.ts";
import { foldersWith, formatReview, readReview, reviewNames, reviewPaths } from "../store.ts";
import { answerCounts, recordingDocument } from "./output.ts";
import { type Recording, recordSheets } from "./record.ts";
import { waitingSheets } from "./returned.ts";

interface ReviewJob {
  options: Options;
  context: RunContext;
  workspace: Workspace;
  defaultBranch: string;
}

const markerOf = ({ context, workspace }: ReviewJob) => marker("review", context.pathOf(workspace.config.file));

function recordingSections(recording: Recording, { context }: ReviewJob): Section[] {
  return [
    paragraph(`### Access review ${literal(recording.review.name)}`, "", `The sheets have ${answerCounts(recording)}.`),
    warningSection(withRepositoryPaths(recording.warnings, context)),
    ...documentSections(recordingDocument(recording)),
  ];
}

/**
 * Calls `handle` for each review, with undefined if no sheet waits. Returns the problems, so that a mistake in one
 * review does not hold up another.
 */
async function forEachReview(workspace: Workspace, handle: (name: string, recording?: Recording) => unknown) {
  let problems: Problem[] = [];
  // A sheet that was uploaded under a wrong name is an error too.
  for (const name of new Set([...reviewNames(workspace.config), ...foldersWith(workspace.config, "returned")])) {
    try {
      const review = readReview(workspace.config, name);
      const files = waitingSheets(review, workspace.config);
      await handle(name, files.length > 0 ? await recordSheets(review, files, workspace) : undefined);
    } catch (cause) {
      if (!(cause instanceof Failure)) throw cause;
      problems = problems.concat(cause.problems);
    }
  }
  return problems;
}

async function checkUploads(job: ReviewJob): Promise<Problem[]> {
  const { context, workspace } = job;
  const sections: Section[] = [];
  const problems = await forEachReview(workspace, (_, recording) => {
    if (recording) sections.push(...recordingSections(recording, job));
  });
  const shouldCreate = sections.length > 0 || problems.length > 0;
  if (problems.length > 0) {
    const remedy =
      "Upload each corrected sheet to this branch under the same file name, or delete it. Do not merge yet.";
    sections.unshift(
      paragraph("### These sheets cannot be recorded", "", remedy),
      errorSection(withRepositoryPaths(problems, context)),
    );
  } else if (shouldCreate) {
    const next = "a second one opens with these decisions. **Nobody loses access until that one is merged too.**";
    sections.push(paragraph(`When this pull request is merged, ${next}`));
  } else sections.push(paragraph("No sheet waits to be recorded."));

  if (problems.length === 0) writeSummary(sections);
  const pull = context.payload.pull_request;
  const comment = { marker: markerOf(job), sections, shouldCreate };
  if (!pull) return problems;
  const posted = tryComment(context, { ...comment, issueNumber: pull.number, head: pull.head.sha });
  return [...problems, ...(await posted.then(() => [], problemsOf))];
}

async function propose(recording: Recording, head: string, client: GitHubClient, job: ReviewJob): Promise<void> {
  const { options, context, workspace, defaultBranch } = job;
  const { review, edits } = recording;
  const repository = await openRepository(".");
  const branch = await readProposalBranch(repository, head);
  const edited = wasPushedByPerson(branch) && (await findPull(client, head));
  if (edited)
    return warn(`Someone has pushed to #${edited}, so it was left alone. Newer sheets follow after its merge.`);

  const base = await repository.git(["rev-parse", "HEAD"]);
  const target = { branch: defaultBranch, commit: base };
  const plan = edits.draft.size > 0 ? await planSectionsWith(edits.draft, target, options, context) : [];
  const { file, returned } = reviewPaths(workspace.config, review.name);
  const draft = new Map(edits.draft).set(file, { after: formatReview(review) });
  const title = `Record answers of the access review ${review.name}`;
  await pushProposal(repository, branch, { base, draft, message: title });

  const howTo = paragraph(
    `Merge this to record the answers and to carry out the removals. To change an answer, replace its sheet in ${literal(context.pathOf(returned))}. If this has conflicts, run the workflow again under **Actions**.`,
  );
  const sections = [...recordingSections(recording, job), howTo, CHECKS_MAY_WAIT, ...plan];
  const number = await putPull(client, {
    head,
    base: defaultBranch,
    title,
    body: bodyOf(markerOf(job), sections, context),
  });
  writeSummary(sections);
  annotate(recording.warnings, context);
  notice(`The answers of the review ${review.name} are in pull request #${number}.`);
}

async function proposeDecisions(job: ReviewJob): Promise<Problem[]> {
  const client = await openClient(job.context);
  return forEachReview(job.workspace, async (name, recording) => {
    const head = `totango-review/${name}`;
    if (recording) return propose(recording, head, client, job);
    const outdated = await findPull(client, head);
    if (outdated) await closePull(client, outdated);
  });
}

async function recordUploads(options: Options, context: RunContext): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const defaultBranch = defaultBranchOf(context);
  const job = { options, context, workspace, defaultBranch };
  const isMerged = !context.payload.pull_request && context.ref === `refs/heads/${defaultBranch}`;
  assertNoErrors(isMerged ? await proposeDecisions(job) : await checkUploads(job));
  return EXIT.done;
}

export const run = (options: Options) => runJob("review", options, (context) => recordUploads(options, context));

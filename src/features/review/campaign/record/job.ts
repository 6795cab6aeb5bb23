// Sheets that are uploaded to reviews/NAME/returned/. On their pull request they are checked. Once they are merged,
// one pull request for each review proposes the decisions and the removals.

import { type GitHubClient, openClient } from "../../../../ci/github/client.ts";
import { defaultBranchOf, type RunContext } from "../../../../ci/github/context.ts";
import { bodyOf, marker } from "../../../../ci/github/posts.ts";
import { annotate, notice, writeSummary } from "../../../../ci/github/runner.ts";
import { runJob, tryComment, withRepositoryPaths } from "../../../../ci/job.ts";
import { untilChecked } from "../../../../ci/plan/description.ts";
import { openProposal, putProposal } from "../../../../ci/proposal/proposal.ts";
import { CHECKS_MAY_WAIT, closePull, findPull, planSectionsWith } from "../../../../ci/proposal/pull-request.ts";
import { documentSections } from "../../../../core/output/document/markdown.ts";
import { literal } from "../../../../core/output/markdown.ts";
import { paragraph, type Section } from "../../../../core/output/page.ts";
import { errorSection, warningSection } from "../../../../core/output/problems.ts";
import { EXIT, type Options } from "../../../../core/terminal/command.ts";
import { openValidWorkspace, type Workspace } from "../../../../core/workspace/workspace.ts";
import { assertNoErrors, Failure, type Problem, problemsOf } from "../../../../lib/problem.ts";
import { foldersWith, formatReview, isOfOtherTenant, readAnyReview, reviewNames, reviewPaths } from "../store.ts";
import { answerCounts, recordingDocument } from "./output.ts";
import { type Recording, recordSheets } from "./record.ts";
import { waitingSheets } from "./returned.ts";

interface ReviewJob {
  options: Options;
  context: RunContext;
  workspace: Workspace;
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
  const { config } = workspace;
  let problems: Problem[] = [];
  // A sheet that was uploaded under a wrong name is an error too.
  for (const name of new Set([...reviewNames(config), ...foldersWith(config, "returned")])) {
    try {
      const review = readAnyReview(config, name);
      const isWaiting = waitingSheets(review, config).length > 0;
      const folder = reviewPaths(config, name).returned;
      if (!isOfOtherTenant(review, config))
        await handle(name, isWaiting ? await recordSheets(review, [folder], workspace) : undefined);
      else if (isWaiting)
        notice(`The review ${name} is of ${review.tenant}, so its sheets are left to that tenant's job.`);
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
  const { options, context, workspace } = job;
  const { review, edits } = recording;
  const proposal = await openProposal(client, head, options);
  const plan = edits.draft.size > 0 ? await planSectionsWith(edits.draft, proposal.target, options, context) : [];
  const { file, returned } = reviewPaths(workspace.config, review.name);
  const draft = new Map(edits.draft).set(file, { after: formatReview(review) });
  const title = `Record answers of the access review ${review.name}`;

  const howTo = paragraph(
    `Merge this to record the answers and to carry out the removals. To change an answer, replace its sheet in ${literal(context.pathOf(returned))}. If this has conflicts, run the workflow again under **Actions**.`,
  );
  const sections = [...recordingSections(recording, job), howTo, CHECKS_MAY_WAIT, ...untilChecked(plan)];
  const body = bodyOf(markerOf(job), sections, context);
  const number = await putProposal(proposal, { draft, source: "the review", title, body });
  if (proposal.isEdited) return;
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
  const job = { options, context, workspace };
  const isMerged = !context.payload.pull_request && context.ref === `refs/heads/${defaultBranchOf(context)}`;
  assertNoErrors(isMerged ? await proposeDecisions(job) : await checkUploads(job));
  return EXIT.done;
}

export const run = (options: Options) => runJob("review", options, (context) => recordUploads(options, context));

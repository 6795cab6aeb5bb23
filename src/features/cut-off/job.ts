// `github offboard`: the cut-off, and then the pull request that records it.
import { messageSections } from "../../ci/alerts/message.ts";
import { openClient } from "../../ci/github/client.ts";
import { isOnDefaultBranch, type RunContext } from "../../ci/github/context.ts";
import { bodyOf, marker } from "../../ci/github/posts.ts";
import { annotate, writeSummary } from "../../ci/github/runner.ts";
import { type JobResult, runJob } from "../../ci/job.ts";
import { openProposal, putProposal } from "../../ci/proposal/proposal.ts";
import { CHECKS_MAY_WAIT } from "../../ci/proposal/pull-request.ts";
import { literal } from "../../core/output/markdown.ts";
import { paragraph } from "../../core/output/page.ts";
import { errorSection } from "../../core/output/problems.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../core/terminal/output.ts";
import { settingsInForce } from "../../core/workspace/settings-in-force.ts";
import { openWorkspace, type Workspace } from "../../core/workspace/workspace.ts";
import { Failure, type Problem, problemsOf } from "../../lib/problem.ts";
import { digest } from "../../lib/text.ts";
import { type CutOff, cutOff, readRequest } from "./cut-off.ts";
import { cutOffMessage, errorsOf, stillActive } from "./output.ts";
import { recordingEdit } from "./record.ts";

interface JobOptions extends Options {
  reason?: string;
}

const MERGE_IT = paragraph(
  "**Please merge this, even if the cut-off was a mistake.** It only makes their file say what has happened, so its plan has no change for them. To give the access back, then remove `isActive: false` in a second pull request.",
);

function pullBody(result: CutOff, branch: string, context: RunContext): string {
  const { title, lists } = cutOffMessage(result, [], []);
  const intro = paragraph(`${literal(title)}. [See the run](${context.runUrl}).`);
  return bodyOf(
    marker("cut-off", branch),
    [intro, ...messageSections({ title, lists }), MERGE_IT, CHECKS_MAY_WAIT],
    context,
  );
}

async function proposeRecord(result: CutOff, workspace: Workspace, options: Options, context: RunContext) {
  const { draft, warnings } = recordingEdit(result, workspace);
  if (draft.size === 0) return { warnings, nextSteps: [] };
  const [address] = result.addresses;
  const branch = `totango/cut-off-${digest(`${context.pathOf(workspace.config.file)} ${address}`).slice(0, 12)}`;
  const proposal = await openProposal(await openClient(context), branch, options);
  const content = { draft, source: "the cut-off", title: `Record that ${address} was cut off` };
  const pull = await putProposal(proposal, { ...content, body: pullBody(result, branch, context) });
  return { warnings, nextSteps: [`Merge pull request #${pull}, which writes this in their file.`] };
}

async function work(options: JobOptions, context: RunContext): Promise<JobResult> {
  // Another branch's config could leave out who is protected.
  if (!isOnDefaultBranch(context))
    throw new Failure(
      "nobody was cut off: this job runs only on the default branch",
      "Run the workflow again from that branch.",
    );
  // The state of a public repository is no place for a reason.
  const request = readRequest(options.operands.join(" "), context.removalsOnly ? undefined : options.reason);
  await using workspace = openWorkspace({}, await settingsInForce(options));
  const { repository } = await workspace.storage();
  if (!repository) {
    const remedy = `Disable them by hand in Totango. Then add \`branch: totango-state\` under \`state:\` in ${workspace.config.file}.`;
    throw new Failure("nobody was cut off: this job needs state.branch", remedy);
  }
  const result = await cutOff(request, workspace, {
    commit: await repository.git(["rev-parse", "HEAD"]),
    actor: context.actor,
  });
  const errors = errorsOf(result);
  if (context.removalsOnly) return { code: errors.length > 0 ? EXIT.failed : EXIT.done };

  const { warnings, nextSteps } = await proposeRecord(result, workspace, options, context).catch((cause) => {
    errors.push(...problemsOf(cause));
    const byHand = "No pull request was opened. Write `isActive: false` in their file, and merge that.";
    return { warnings: [] as Problem[], nextSteps: [byHand] };
  });
  const news = cutOffMessage(result, warnings, nextSteps);
  printDocument("text", [{ headline: news.title }, ...news.lists], {});
  printProblems(errors);
  annotate([...errors, ...warnings], context);
  writeSummary([paragraph(literal(news.title)), errorSection(errors), ...messageSections(news)]);
  return { code: errors.length > 0 ? EXIT.failed : EXIT.done, problems: errors, leavers: stillActive(result), news };
}

export function run(options: JobOptions): Promise<number> {
  return runJob("offboard", options, (context) => work(options, context));
}

// Tells someone who asked by form, on their own issue, what became of the request.
import { activates, changeTo, type Outcome } from "../../core/model/change.ts";
import type { Scheduled } from "../../core/model/plan.ts";
import { documentSections } from "../../core/output/document/markdown.ts";
import { paragraph } from "../../core/output/page.ts";
import { scheduleClauses } from "../../core/output/plan/words.ts";
import { groupBy } from "../../lib/collections.ts";
import { isError, type Problem } from "../../lib/problem.ts";
import { digest, sentence } from "../../lib/text.ts";
import { type GitHubClient, openClient } from "../github/client.ts";
import { findComment } from "../github/comments.ts";
import type { RunContext } from "../github/context.ts";
import { bodyOf, marker } from "../github/posts.ts";
import { warnThat } from "./alert.ts";
import { gistOf } from "./failure.ts";

/** What one apply did about one request. */
export interface RequestProgress {
  issue: number;
  outcomes: Outcome[];
  /** Changes that were not sent, because an approval is missing. */
  held: Outcome[];
  scheduled: Scheduled[];
  /** The errors that kept the run from getting to this request. */
  problems: Problem[];
}

/** One comment. It is posted once for each `kind` and `identity`, which leaves out what changes from run to run. */
interface StatusUpdate {
  kind: keyof typeof WORDING;
  lines: string[];
  identity: string[];
}

/** The error of a plan that a guard has stopped. */
export interface BlockError extends Problem {
  isBlock: true;
}

const WHEN_APPLIED = "You will get a comment here when it is applied.";
const TRIES_AGAIN = "Each apply tries again. You will get a comment here when it has worked.";

const WORDING = {
  applied: { heading: "✅ Your request was applied" },
  refused: { heading: "❌ Your request was refused", next: TRIES_AGAIN },
  held: { heading: "✋ Your request is held", next: WHEN_APPLIED },
  blocked: { heading: "✋ Your request is held", next: WHEN_APPLIED },
  delayed: { heading: "⏳ Your request is not applied yet", next: TRIES_AGAIN },
  stopped: { heading: "⏳ Your request is not applied yet", next: TRIES_AGAIN },
  scheduled: { heading: "📅 Your request is merged, and waits for a date", next: "You need to do nothing more." },
};

function whatWasDone({ change }: Outcome): string {
  if (change.action === "deactivate") return `${change.userName} no longer has access to Totango.`;
  if (activates(change)) return `${change.userName} now has access to Totango.`;
  const admin = changeTo(change, "isAdmin");
  if (admin) return `${change.userName} is ${admin.new ? "now" : "no longer"} an admin.`;
  return `${change.userName} was updated in Totango.`;
}

function whatWillHappen(scheduled: Scheduled[]): string[] {
  return [...groupBy(scheduled, ({ userName }) => userName)].flatMap(([userName, events]) =>
    scheduleClauses(events, { text: String, license: String }).map((clause) => `${userName} ${clause}.`),
  );
}

/** For a request that the run did not get to. */
function whyNotReached(errors: Problem[]): StatusUpdate {
  return errors.some((problem) => "isBlock" in problem)
    ? {
        kind: "blocked",
        lines: ["A safety check holds this run's changes until someone has looked at them."],
        identity: [],
      }
    : { kind: "stopped", lines: ["An error stopped the run before it got to your request."], identity: [] };
}

/** Totango said no to the change itself. With 401, 408 or 429 it did not look at it. */
function isRefusal({ status, httpStatus = 0 }: Outcome): boolean {
  return status === "failed" && httpStatus >= 400 && httpStatus < 500 && ![401, 408, 429].includes(httpStatus);
}

function statusUpdates({ outcomes, held, scheduled, problems }: RequestProgress): StatusUpdate[] {
  const errors = problems.filter(isError);
  if (outcomes.length + held.length + scheduled.length === 0) return errors.length > 0 ? [whyNotReached(errors)] : [];

  const withReason = ({ change, reason = "not sent" }: Outcome) => `${change.userName}: ${sentence(reason)}`;
  const applied = outcomes.filter(({ status }) => status === "done").map(whatWasDone);
  const refused = outcomes.filter(isRefusal).map(withReason);
  const delayed = outcomes.filter((outcome) => outcome.status !== "done" && !isRefusal(outcome));
  const dates = whatWillHappen(scheduled);
  const updates: StatusUpdate[] = [
    { kind: "applied", lines: applied, identity: applied },
    { kind: "refused", lines: refused, identity: refused.map(gistOf) },
    { kind: "held", lines: held.map(withReason), identity: [] },
    { kind: "delayed", lines: delayed.map(withReason), identity: [] },
    { kind: "scheduled", lines: dates, identity: dates },
  ];
  return updates.filter(({ lines }) => lines.length > 0);
}

async function postOnce(client: GitHubClient, issue: number, update: StatusUpdate, config: string): Promise<void> {
  const { octokit, context } = client;
  const kindMarker = (kind: StatusUpdate["kind"]) => marker(`request-${kind}`, config);
  const mark = `${kindMarker(update.kind)}<!-- ${digest(update.identity.join()).slice(0, 12)} -->`;
  if (await findComment(client, issue, mark)) return;
  // A run that stops does not know which of the recent requests an earlier run has applied.
  const mayBeApplied = update.kind === "stopped" || update.kind === "blocked";
  if (mayBeApplied && (await findComment(client, issue, kindMarker("applied")))) return;
  const { heading, next }: { heading: string; next?: string } = WORDING[update.kind];
  const news = documentSections([{ title: heading, items: update.lines }]);
  const sections = [...news, paragraph(next, `[See the run](${context.runUrl})`)];
  const body = bodyOf(mark, sections, context);
  await octokit.rest.issues.createComment({ ...context.repository, issue_number: issue, body });
}

/** Never throws. */
export async function tellRequesters(requests: RequestProgress[], config: string, context: RunContext): Promise<void> {
  for (const progress of requests) {
    try {
      const client = await openClient(context);
      for (const update of statusUpdates(progress)) await postOnce(client, progress.issue, update, config);
    } catch (cause) {
      warnThat(`The result of request #${progress.issue} was not posted`, context)(cause);
    }
  }
}

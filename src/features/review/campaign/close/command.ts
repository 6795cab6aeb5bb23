import { SANDBOX_TENANT } from "../../../../core/model/config.ts";
import { EXIT, type Options } from "../../../../core/terminal/command.ts";
import { printDocument } from "../../../../core/terminal/output.ts";
import { canAsk, confirm } from "../../../../core/terminal/questions.ts";
import { openWorkspace, type Workspace } from "../../../../core/workspace/workspace.ts";
import { command } from "../../../../lib/command-line.ts";
import { writeAtomically } from "../../../../lib/files.ts";
import { Failure } from "../../../../lib/problem.ts";
import { count } from "../../../../lib/text.ts";
import { lockReview } from "../lock.ts";
import { outcomesData, outcomesDocument, outcomesOf, withStatus } from "../outcomes.ts";
import { waitingSheets } from "../record/returned.ts";
import { type AccessReview, decisionCounts, type ReviewDecision, withDecision } from "../review.ts";
import { loadStandings } from "../standing.ts";
import { formatReview, readReview, reviewPaths, timestamp } from "../store.ts";
import { evidencePage } from "./evidence.ts";
import { savingsOf } from "./outcomes.ts";

/** Closing over such a sheet would drop its removals, and the evidence would blame its reviewer. */
function assertAllRecorded(review: AccessReview, { config }: Workspace): void {
  const waiting = waitingSheets(review, config);
  if (waiting.length === 0) return;
  const record = command("review record", review.name, reviewPaths(config, review.name).returned);
  throw new Failure(
    `the review was not closed, because ${count(waiting.length, "uploaded sheet is", "uploaded sheets are")} not recorded`,
    `Merge the review's open pull request and pull it, or run ${record}.`,
    { file: waiting[0] },
  );
}

/** Closing is final, and the evidence would show a practice run's removals as confirmed by Totango. */
function assertNotPractice({ name, source, tenant }: AccessReview, { config }: Workspace): void {
  const isPractice = config.tenant.url === SANDBOX_TENANT;
  if (source === "files" || isPractice === (tenant === SANDBOX_TENANT)) return;
  if (isPractice)
    throw new Failure(`the review ${name} is of the real Totango, not of the sandbox`, "Leave out --sandbox.");
  throw new Failure(`the review ${name} is of the sandbox, not of the real Totango`, "Add --sandbox.");
}

/** A script, which has no terminal, closes the review as it was told to. */
async function confirmIfUnanswered({ people }: AccessReview): Promise<void> {
  const missing = withDecision(people, null).length;
  if (missing === 0 || !canAsk()) return;
  const question = `${count(missing, "answer is", "answers are")} missing, and a closed review accepts no more. Close it?`;
  await confirm(question, "the review was not closed");
}

/** Run again, it keeps the closing date, and brings the removals in the evidence up to date. */
export async function run(options: Options & { live?: boolean }): Promise<number> {
  const [name = ""] = options.operands;
  await using workspace = openWorkspace(options);
  const { config, today } = workspace;
  // A file that cannot be read would look like that of a leaver.
  workspace.userFiles();
  await using _lock = await lockReview(config, name);
  const before = readReview(config, name);
  assertNotPractice(before, workspace);
  if (!before.closed) {
    assertAllRecorded(before, workspace);
    await confirmIfUnanswered(before);
  }

  const now = timestamp(today);
  const review = { ...before, closed: before.closed ?? now };
  const { live: isLive = false } = options;
  const outcomes = outcomesOf(await loadStandings(workspace, review, isLive), today);
  const paths = reviewPaths(config, name);
  const { policy, timezone } = config;
  const evidence = { ...outcomes, review, policy, timezone, isLive, isReadBack: config.tenant.reads, madeAt: now.time };
  writeAtomically(paths.evidence, evidencePage(evidence));
  if (!before.closed) writeAtomically(paths.file, formatReview(review));

  const amount = (decision: ReviewDecision | null) => withDecision(review.people, decision).length;
  const open = {
    openRemovals: withStatus(outcomes.removals, "open").length,
    openDowngrades: withStatus(outcomes.downgrades, "open").length,
  };
  const again = `The evidence shows what is still open. When that is done, run ${command("review close", name)} again.`;
  const document = [
    ...outcomesDocument(outcomes),
    {
      lines: [
        `The review ${name} ${before.closed ? `was closed on ${before.closed.date}` : "is closed"}: ${decisionCounts(review.people)}, ${amount(null)} not reviewed.`,
        `Wrote ${paths.evidence}. Commit ${paths.folder}/ and merge it.`,
        open.openRemovals + open.openDowngrades > 0 && again,
      ],
    },
  ];
  printDocument(options.format, document, {
    name,
    closedOn: review.closed.date,
    evidence: paths.evidence,
    keep: amount("keep"),
    remove: amount("remove"),
    downgrade: amount("downgrade"),
    notReviewed: amount(null),
    ...open,
    savings: savingsOf(withStatus(outcomes.downgrades, "confirmed"), policy),
    ...outcomesData(outcomes),
  });
  return EXIT.done;
}

import { SANDBOX_TENANT } from "../../../../core/model/config.ts";
import { EXIT, type Options } from "../../../../core/terminal/command.ts";
import { printDocument } from "../../../../core/terminal/output.ts";
import { canAsk, confirm } from "../../../../core/terminal/questions.ts";
import { openWorkspace, type Workspace } from "../../../../core/workspace/workspace.ts";
import { command } from "../../../../lib/command-line.ts";
import { writeAtomically } from "../../../../lib/files.ts";
import { Failure } from "../../../../lib/problem.ts";
import { count } from "../../../../lib/text.ts";
import { waitingSheets } from "../record/returned.ts";
import { fileEndsAccess, loadCurrentAccess, openRemovalLines, removalsOf } from "../removals.ts";
import { type AccessReview, withDecision } from "../review.ts";
import { formatReview, readReview, reviewPaths, timestamp } from "../store.ts";
import { evidencePage } from "./evidence.ts";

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
  if (config.tenant.url !== SANDBOX_TENANT || source === "files" || tenant === SANDBOX_TENANT) return;
  throw new Failure(`the review ${name} is of the real Totango, not of the sandbox`, "Leave out --sandbox.");
}

/** A script, which has no terminal, closes the review as it was told to. */
async function confirmIfUnanswered({ people }: AccessReview): Promise<void> {
  const missing = withDecision(people, null).length;
  if (missing === 0 || !canAsk()) return;
  const question = `${count(missing, "answer is", "answers are")} missing, and a closed review accepts no more. Close it?`;
  await confirm(question, "the review was not closed");
}

/** Run again, it keeps the closing date, and brings the removals in the evidence up to date. */
export async function run(options: Options): Promise<number> {
  const [name = ""] = options.operands;
  await using workspace = openWorkspace(options);
  const { config, today } = workspace;
  // A file that cannot be read would look like that of a leaver.
  workspace.userFiles();
  const before = readReview(config, name);
  assertNotPractice(before, workspace);
  if (!before.closed) {
    assertAllRecorded(before, workspace);
    await confirmIfUnanswered(before);
  }

  const now = timestamp(today);
  const review = { ...before, closed: before.closed ?? now };
  const access = await loadCurrentAccess(workspace, review);
  const removals = removalsOf(review, access);
  const kept = withDecision(review.people, "keep");
  const keptLeavers = new Set(kept.filter((person) => fileEndsAccess(person, access)));
  const isReadBack = config.tenant.reads && access.state.hasReads !== false;
  const paths = reviewPaths(config, name);
  const evidence = { review, removals, keptLeavers, isReadBack, madeAt: now.time, timezone: config.timezone };
  writeAtomically(paths.evidence, evidencePage(evidence));
  if (!before.closed) writeAtomically(paths.file, formatReview(review));

  const open = openRemovalLines(removals);
  const counts = {
    keep: kept.length,
    remove: removals.length,
    notReviewed: withDecision(review.people, null).length,
    openRemovals: open.length,
  };
  const document = [
    {
      lines: [
        `The review ${name} ${before.closed ? `was closed on ${before.closed.date}` : "is closed"}: ${counts.keep} keep, ${counts.remove} remove, ${counts.notReviewed} not reviewed.`,
        `Wrote ${paths.evidence}. Commit ${paths.folder}/ and merge it.`,
      ],
    },
    { title: "The evidence shows these removals as still open", items: open },
    { lines: [open.length > 0 && `When they are done, run ${command("review close", name)} again to update it.`] },
  ];
  printDocument(options.format, document, { name, closedOn: review.closed.date, evidence: paths.evidence, ...counts });
  return EXIT.done;
}

import { writeDraft } from "../../../../core/edit/write.ts";
import { problemData } from "../../../../core/output/problems.ts";
import { EXIT, type Options } from "../../../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../../../core/terminal/output.ts";
import { openValidWorkspace } from "../../../../core/workspace/workspace.ts";
import { command } from "../../../../lib/command-line.ts";
import { writeAtomically } from "../../../../lib/files.ts";
import { Failure, messageOf } from "../../../../lib/problem.ts";
import { lockReview } from "../lock.ts";
import { formatReview, readReview, reviewPaths } from "../store.ts";
import { answerCounts, recordingDocument } from "./output.ts";
import { type Recording, recordSheets } from "./record.ts";

/** The user files come first. If the run dies in between, recording the same sheets again finishes the job. */
function write({ edits, review }: Recording, file: string): void {
  const undo = writeDraft(edits.draft);
  try {
    writeAtomically(file, formatReview(review));
  } catch (cause) {
    undo();
    const remedy = "No file was changed. Check its permissions, and run this again.";
    throw new Failure(`this file cannot be written (${messageOf(cause)})`, remedy, { file });
  }
}

function nextStep({ edits, answered }: Recording, dryRun: boolean): string {
  if (dryRun) return "This was a dry run: no file was changed.";
  if (answered.length === 0) return "Nobody's access changes.";
  if (edits.draft.size === 0) return "Commit the review, and open a pull request.";
  return `Check ${command("plan")}, then commit and open a pull request. Nobody loses access until it is merged.`;
}

export async function run(options: Options & { dryRun?: boolean }): Promise<number> {
  const { dryRun = false } = options;
  const [name = "", ...paths] = options.operands;
  await using workspace = openValidWorkspace(options);
  const { file } = reviewPaths(workspace.config, name);
  await using _lock = dryRun ? undefined : await lockReview(workspace.config, name);
  const before = readReview(workspace.config, name);
  const recording = await recordSheets(before, paths, workspace);
  const { review, answered, edits, warnings } = recording;
  const isChanged = formatReview(review) !== formatReview(before);
  if (isChanged && !dryRun) write(recording, file);

  const updated = isChanged ? [file, ...[...edits.draft.keys()].sort()] : [];
  const document = [
    { lines: [answered.length > 0 ? `Read ${answerCounts(recording)}.` : "These sheets have no new answers."] },
    ...recordingDocument(recording),
    { title: dryRun ? "Would be updated" : "Updated", items: updated },
    { lines: [nextStep(recording, dryRun)] },
  ];
  const recorded = answered.map(({ userName, answers }) => ({ userName, ...answers.at(-1) }));
  const data = { name, recorded, updated, dryRun, reports: edits.reports, warnings: warnings.map(problemData) };
  printDocument(options.format, document, data);
  printProblems(warnings);
  return EXIT.done;
}

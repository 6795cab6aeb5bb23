import { similarAddress } from "../../../../core/edit/people.ts";
import { didYouMean } from "../../../../core/input/suggest.ts";
import type { Document } from "../../../../core/output/document/model.ts";
import { EXIT, type Options } from "../../../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../../../core/terminal/output.ts";
import { readFiles } from "../../../../core/workspace/edit.ts";
import { openWorkspace, type Workspace } from "../../../../core/workspace/workspace.ts";
import { command } from "../../../../lib/command-line.ts";
import { writeAtomically, writeNew } from "../../../../lib/files.ts";
import { assertNoErrors, error, Failure, type Problem, warning } from "../../../../lib/problem.ts";
import { count, people } from "../../../../lib/text.ts";
import { type AccessReview, assignmentsOf } from "../review.ts";
import { type WrittenSheet, writeSheets } from "../sheet/write.ts";
import { formatReview, reviewNames, reviewPaths } from "../store.ts";
import type { Reviewers } from "./reviewers.ts";
import { newReview } from "./scope.ts";

interface StartOptions extends Options {
  fallback?: string;
  out?: string;
  live?: boolean;
  usage?: string;
}

/** Git keeps no empty folder, and GitHub shows this text to whoever opens it. */
const UPLOAD_GUIDE = `# Upload the returned sheets here

1. Choose **Add file > Upload files**, and drop in the \`.csv\` or \`.xlsx\` files that the reviewers sent back.
2. Choose **Create a new branch**, and open the pull request. A comment says what the sheets decide, or what to fix.
3. Merge it. A second pull request then opens by itself, with the decisions and the removals.
4. Merge that one too. Nobody loses access until you do.

To correct a sheet, upload it again under the same file name.
`;

function assertComplete({ fallback, out }: StartOptions): void {
  const missing = [
    !fallback && error("--fallback is missing", "Add `--fallback EMAIL`: who reviews the people with no manager."),
    !out && error("--out is missing", "Add `--out sheets`: the folder for the files that you send to the reviewers."),
  ];
  assertNoErrors(missing.filter((problem) => problem !== false));
}

/** Letter case does not count, since it does not on Windows and macOS. */
function assertUnused(name: string, { config }: Workspace): void {
  const existing = reviewNames(config).find((other) => other.toLowerCase() === name.toLowerCase());
  if (!existing) return;
  throw new Failure(
    `the review \`${existing}\` has been started already`,
    `Choose another name. To write its sheets again, run ${command(`review status ${existing} --out sheets`)}.`,
  );
}

function warningsAbout({ source, fallback }: AccessReview, workspace: Workspace): Problem[] {
  const files = readFiles(workspace);
  const similar = files.userFiles.users.has(fallback) ? undefined : similarAddress(fallback, files);
  const startAgain = "If that is wrong, delete the review's folder and start again";
  return [
    source === "files" &&
      warning("no state was found, so the review lists the people in the user files", `${startAgain} with --live.`),
    similar && warning(`the fallback ${fallback} has no user file${didYouMean(similar)}`, `${startAgain}.`),
  ].filter((problem): problem is Problem => Boolean(problem));
}

function startDocument(
  review: AccessReview,
  reviewers: Reviewers,
  sheets: WrittenSheet[],
  folder: string,
  out: string,
): Document {
  const { name, fallback } = review;
  return [
    { lines: [`Started the review ${name}: ${people(review.people.length)}, ${count(sheets.length, "reviewer")}.`] },
    {
      title: `Each reviewer has a .csv and an .html file in ${out}`,
      items: sheets.map(({ reviewer, people: amount }) => `${reviewer}: ${people(amount)}`),
    },
    {
      title: `These managers cannot review, so their people go to ${fallback}`,
      items: [...reviewers.skipped].map(([manager, reason]) => `${manager} ${reason}`),
    },
    {
      lines: [
        reviewers.substitute && `${reviewers.substitute} reviews ${fallback}, since nobody reviews themselves.`,
        review.source !== "live" &&
          "Accounts made by hand in Totango, and those under `ignore`, are not included. --live would add them.",
      ],
    },
    {
      title: "Next",
      items: [
        `Commit ${folder}/ and merge it.`,
        "Mail each reviewer their two files.",
        `When a sheet comes back, run ${command(`review record ${name} FILE`)}.`,
      ],
    },
  ];
}

export async function run(options: StartOptions): Promise<number> {
  assertComplete(options);
  const { fallback = "", out = "", live, usage } = options;
  const [name = ""] = options.operands;
  await using workspace = openWorkspace(options);
  const paths = reviewPaths(workspace.config, name);
  assertUnused(name, workspace);
  const { review, reviewers } = await newReview(workspace, { name, fallback, live });

  // The review is written last, so that a start that fails can be run again.
  const sheets = await writeSheets(review, assignmentsOf(review.people), { out, usage }, workspace);
  writeNew(`${paths.returned}/README.md`, UPLOAD_GUIDE);
  writeAtomically(paths.file, formatReview(review));

  printProblems(warningsAbout(review, workspace));
  const data = { name, file: paths.file, fallback: review.fallback, fallbackReviewer: reviewers.substitute, sheets };
  printDocument(options.format, startDocument(review, reviewers, sheets, paths.folder, out), data);
  return EXIT.done;
}

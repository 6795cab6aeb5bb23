// From sheets to the review that holds their answers, and to the edits of the user files. Nothing is written here.
import { applyEdit, readFiles } from "../../../../core/workspace/edit.ts";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { groupBy } from "../../../../lib/collections.ts";
import { command } from "../../../../lib/command-line.ts";
import { error, Failure, isError, type Problem, warning } from "../../../../lib/problem.ts";
import { whyNoDowngrade } from "../downgrade.ts";
import { type AccessReview, decisionOn, type ReviewedPerson } from "../review.ts";
import { departedReviewers, loadStandings, type Standing } from "../standing.ts";
import { reviewPaths, timestamp } from "../store.ts";
import { withAnswers } from "./answers.ts";
import { editsFor, type ReviewEdits } from "./edits.ts";
import { readSheets } from "./read-sheets.ts";
import { sheetFiles, unrecorded } from "./returned.ts";

export interface Recording {
  /** With the new answers. */
  review: AccessReview;
  /** The people who have a new answer, which is their last. */
  answered: ReviewedPerson[];
  edits: ReviewEdits;
  warnings: Problem[];
}

function departedReviewerWarnings(answered: ReviewedPerson[], departed: Set<string>): Problem[] {
  const reviewers = [...new Set(answered.map(({ reviewer }) => reviewer))].filter((reviewer) => departed.has(reviewer));
  return reviewers.map((reviewer) =>
    warning(`the reviewer ${reviewer} has left since the review started`, "Check who filled in their sheet."),
  );
}

/** `paths` are files and folders. */
export async function recordSheets(before: AccessReview, paths: string[], workspace: Workspace): Promise<Recording> {
  const { config, today } = workspace;
  const folder = reviewPaths(config, before.name).returned;
  if (before.closed) {
    throw new Failure(
      `the review ${before.name} was closed on ${before.closed.date}, and accepts no more answers`,
      `To remove someone, run ${command("offboard EMAIL")}. If you added a sheet to ${folder}/, delete it.`,
    );
  }
  const { files, returned } = unrecorded(sheetFiles(paths), before, config);
  const { answers, problems } = await readSheets(files, before, folder);
  const rowsByPerson = groupBy(answers, ({ person }) => person);
  const run = { reviewName: before.name, now: timestamp(today), named: paths, problems };

  function withNewAnswers(standing: Standing): Standing {
    const { person, user } = standing;
    const access = { license: person.license, isAdmin: person.isAdmin || user?.fields.isAdmin === true };
    const noDowngrade = whyNoDowngrade(access, config.policy);
    return { ...standing, person: withAnswers(person, rowsByPerson.get(person) ?? [], { ...run, noDowngrade }) };
  }
  const standings = (await loadStandings(workspace, before)).map(withNewAnswers);
  if (problems.some(isError))
    throw new Failure([...problems, error("nothing was recorded", "Fix the sheets above, then try again.")]);

  const was = (index: number) => before.people[index] as ReviewedPerson;
  const decided = standings.filter(({ person }, index) => decisionOn(person) !== decisionOn(was(index)));
  const userFiles = readFiles(workspace);
  const edits = editsFor(decided, standings, before.name, userFiles);
  const people = standings.map(({ person }) =>
    edits.licenses.has(person.userName) ? { ...person, wroteLicense: edits.licenses.get(person.userName) } : person,
  );
  const answered = people.filter(({ answers }, index) => answers.length > was(index).answers.length);
  const warnings = [
    ...problems,
    ...departedReviewerWarnings(answered, departedReviewers(standings)),
    ...applyEdit(edits, userFiles, true).warnings,
  ];
  return { review: { ...before, returned, people }, answered, edits, warnings };
}

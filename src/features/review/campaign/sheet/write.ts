import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Workspace } from "../../../../core/workspace/workspace.ts";
import { portablePath, readIfPresent } from "../../../../lib/files.ts";
import { Failure, messageOf } from "../../../../lib/problem.ts";
import { addressBook } from "../../addresses.ts";
import { csv } from "../../csv.ts";
import { latestLogin, readLogins } from "../../seats/logins.ts";
import type { AccessReview, Assignment, ReviewedPerson } from "../review.ts";
import { reviewPaths } from "../store.ts";
import { sheetColumns, sheetName } from "./columns.ts";
import { sheetPage } from "./page.ts";

export interface WrittenSheet {
  reviewer: string;
  people: number;
  csv: string;
  html: string;
}

const isWithin = (folder: string, path: string) => !/^\.\.(\/|$)/.test(portablePath(folder, path));

const countAnswers = (sheet: string) => sheet.match(/[,;\t]"?(keep|remove|downgrade)"?[,;\t\r\n]/gi)?.length ?? 0;

/** Someone may have filled in a sheet where it lies. */
function assertNoAnswersLost(file: string, content: string): void {
  // Without its zero bytes, a UTF-16 file can be searched too.
  const existing = readIfPresent(file)?.toString().replaceAll("\0", "") ?? "";
  if (countAnswers(existing) <= countAnswers(content)) return;
  throw new Failure("this file has answers, so it was not replaced", "Choose another folder with --out.", { file });
}

function assertSeparateFolder(out: string, reserved: string[]): void {
  const taken = reserved.find((folder) => isWithin(folder, out) && folder !== ".");
  if (taken) throw new Failure(`new sheets cannot go into ${taken}/`, "Choose another folder, such as `--out sheets`.");
}

/** A last login goes into the files that are mailed, and never into the review. */
async function lastLoginReader(usage: string, workspace: Workspace) {
  const logins = await readLogins(usage, workspace);
  const book = addressBook(workspace.uncheckedUserFiles().users, (await workspace.snapshot()).state);
  return ({ userName }: ReviewedPerson) => {
    const address = book.currentOf(userName);
    return latestLogin([address, ...book.formerOf(address)].map((each) => logins.get(each))) || "unknown";
  };
}

/** Writes a CSV file and a page for each reviewer into the folder `out`. */
export async function writeSheets(
  review: AccessReview,
  assignments: Assignment[],
  { out, usage }: { out: string; usage?: string },
  workspace: Workspace,
) {
  const { config } = workspace;
  const { folder, returned } = reviewPaths(config, review.name);
  assertSeparateFolder(out, [config.users, returned]);
  const lastLogin = usage === undefined ? undefined : await lastLoginReader(usage, workspace);
  const columns = { ...sheetColumns(review), ...(lastLogin && { "Last login": lastLogin }) };
  const sheets = assignments.map((assignment) => ({
    assignment,
    path: join(out, sheetName(assignment.reviewer)),
    content: csv(columns, assignment.people),
  }));
  try {
    const isNew = mkdirSync(out, { recursive: true }) !== undefined;
    // The sheets are for mailing. The review itself must be committed.
    if (isNew && !isWithin(out, folder)) writeFileSync(join(out, ".gitignore"), "*\n");
    for (const { path, content } of sheets) assertNoAnswersLost(`${path}.csv`, content);
    return sheets.map(({ assignment, path, content }): WrittenSheet => {
      writeFileSync(`${path}.csv`, content);
      writeFileSync(`${path}.html`, sheetPage(assignment, { review, policy: config.policy, lastLogin }));
      const { reviewer, people } = assignment;
      return { reviewer, people: people.length, csv: `${path}.csv`, html: `${path}.html` };
    });
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    throw new Failure(`the sheets cannot be written (${messageOf(cause)})`, "Choose another folder with --out.");
  }
}

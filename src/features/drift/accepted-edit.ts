// Turns what `drift --accept` has decided into edits of the user files, and leaves out what would be invalid.
import type { FileRevision } from "../../core/edit/draft.ts";
import { fileNamer } from "../../core/edit/naming.ts";
import { type PendingEdit, problemsWith, type RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { type KeyEdits, schemaLine, withValues } from "../../core/edit/user-file.ts";
import { parseUserFiles } from "../../core/users/user-files.ts";
import { groupBy } from "../../lib/collections.ts";
import { assertNoErrors, isError, type Problem, problemsOf } from "../../lib/problem.ts";
import { sentence } from "../../lib/text.ts";

/** One difference, and what goes into the person's file for it. */
interface Acceptance {
  userName: string;
  description: string;
  changes: KeyEdits;
}

/** One difference that stays. */
export interface Skipped {
  userName: string;
  reason: string;
  /** It is accepted if the person is named. */
  needsName?: true;
}

export interface AcceptedEdit extends PendingEdit {
  accepted: Omit<Acceptance, "changes">[];
  skipped: Skipped[];
}

export type Resolution = Acceptance | Skipped;

export const isAcceptance = (resolution: Resolution) => "changes" in resolution;

/** What becomes of one person's edits. */
interface FileEdit {
  userName: string;
  file: string;
  revision: FileRevision;
  accepted: AcceptedEdit["accepted"];
  skipped: Skipped[];
}

function invalid(userName: string, problems: Problem[]): Skipped {
  const { message = "", remedy = "" } = problems.find(isError) ?? {};
  return { userName, reason: `would get an invalid file: ${sentence(message)} ${remedy}`.trimEnd() };
}

/** Makes one person's edits in turn, and leaves out each that would make the file invalid. */
function editOneFile(userName: string, file: string, acceptances: Acceptance[], files: RepositoryFiles): FileEdit {
  const before = files.userFiles.texts.get(file);
  const accepted: FileEdit["accepted"] = [];
  const skipped: Skipped[] = [];
  let text = before ?? "";
  for (const { description, changes } of acceptances) {
    try {
      const edited = withValues(text, file, changes);
      assertNoErrors(parseUserFiles([file], () => edited, files).problems);
      if (edited !== text) accepted.push({ userName, description });
      text = edited;
    } catch (cause) {
      skipped.push(invalid(userName, problemsOf(cause)));
      // The address itself was refused.
      if (text === "") break;
    }
  }
  const after = before === undefined ? schemaLine(files.config) + text : text;
  return { userName, file, revision: { before, after }, accepted, skipped };
}

/**
 * Files can be valid one by one and not together, as when managers form a cycle. Each check reads all the files, so
 * the edits at fault are found by halving.
 */
function addValidEdits(edit: AcceptedEdit, edits: FileEdit[], files: RepositoryFiles): void {
  const [first] = edits;
  if (!first) return;
  const draft = new Map([...edit.draft, ...edits.map(({ file, revision }) => [file, revision] as const)]);
  const problems = problemsWith({ ...edit, draft }, files);
  if (!problems.some(isError)) {
    edit.draft = draft;
    edit.accepted = edit.accepted.concat(edits.flatMap(({ accepted }) => accepted));
  } else if (edits.length === 1) edit.skipped.push(invalid(first.userName, problems));
  else {
    const half = Math.ceil(edits.length / 2);
    addValidEdits(edit, edits.slice(0, half), files);
    addValidEdits(edit, edits.slice(half), files);
  }
}

export function toEdit(resolutions: Resolution[], files: RepositoryFiles): AcceptedEdit {
  const nameFile = fileNamer(files.config.users);
  const byPerson = groupBy(resolutions.filter(isAcceptance), ({ userName }) => userName);
  const edits = [...byPerson].map(([userName, acceptances]) => {
    const file = files.userFiles.users.get(userName)?.file ?? nameFile(userName);
    return editOneFile(userName, file, acceptances, files);
  });
  const skipped = [...resolutions.filter((item) => "reason" in item), ...edits.flatMap((edit) => edit.skipped)];
  const edit: AcceptedEdit = { draft: new Map(), summary: [], warnings: [], accepted: [], skipped };
  const changed = edits.filter(({ accepted }) => accepted.length > 0);
  addValidEdits(edit, changed, files);
  return edit;
}

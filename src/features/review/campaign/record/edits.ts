// From changed decisions to edits of the user files. A review takes back only what it wrote, and only until that is applied.
import { endWithout, takeBack } from "../../../../core/edit/endings.ts";
import { offboard } from "../../../../core/edit/offboard.ts";
import { editUser, type PendingEdit, type RepositoryFiles } from "../../../../core/edit/pending-edit.ts";
import { type KeyEdits, withValues } from "../../../../core/edit/user-file.ts";
import type { Source } from "../../../../core/model/ending.ts";
import { type DesiredUser, hasEnded, sameValue } from "../../../../core/model/user.ts";
import { parseUserFiles } from "../../../../core/users/user-files.ts";
import { isError, type Problem, warning } from "../../../../lib/problem.ts";
import { downgraded, isPractitioner } from "../downgrade.ts";
import { OPEN_REASONS, remedyFor, wasDowngraded } from "../outcomes.ts";
import { decisionOn, type ReviewedPerson } from "../review.ts";
import type { Standing } from "../standing.ts";

export interface ReviewEdits extends PendingEdit {
  /** Sentences about what is taken back. */
  withdrawn: string[];
  /** For `wroteLicense`, by the address that was reviewed. */
  licenses: Map<string, ReviewedPerson["wroteLicense"]>;
}

interface Editing {
  source: Source;
  files: RepositoryFiles;
  edits: ReviewEdits;
}

/** The decision is recorded anyway, and the others go ahead. An account made by hand may have a name that no file may have. */
function obstacleTo(standing: Standing, files: RepositoryFiles): Problem | undefined {
  const { address, user, obstacle } = standing;
  const keepsAccess = (cause: string, remedy: string) =>
    warning(`${address} should be removed, but keeps access: ${cause}`, remedy);
  if (obstacle) return keepsAccess(OPEN_REASONS[obstacle], remedyFor(standing, "remove", obstacle));
  const newFile = () => withValues("", "new", { userName: address, isActive: false });
  const refusal = user ? undefined : parseUserFiles(["new"], newFile, files).problems.find(isError);
  return refusal && keepsAccess(`it can have no user file (${refusal.message})`, "Disable the account in Totango.");
}

function withoutRemoval(standing: Standing, user: DesiredUser, { source, files, edits }: Editing): KeyEdits {
  const { person, address, hasLeft, fileEndsAccess } = standing;
  // Without its end, a file that the review made would put an account that was made by hand under management.
  const hadFile = person.hasFile || address !== person.userName;
  const canTakeBack = user.writtenBy?.[source] !== undefined && hadFile && !hasLeft;
  const rest = endWithout(user, source);
  const staysOut = canTakeBack ? rest.isActive === false || hasEnded(rest, files.today) : fileEndsAccess;
  if (canTakeBack && !staysOut)
    edits.withdrawn.push(`The removal of ${address} is taken back, since it was not applied yet.`);
  if (staysOut) {
    const reason = canTakeBack ? rest.reason : user.reason;
    const message = `the answer for ${address} is \`${decisionOn(person)}\`, but their file still ends their access${reason ? ` (${reason})` : ""}`;
    const undo = hadFile
      ? "delete `isActive: false` or `endsOn` from this file, with `reason` and `writtenBy`"
      : "delete this file if it is not merged yet, or else describe their access in it";
    edits.warnings.push(warning(message, `If they should have access, ${undo}.`, { file: user.file }));
  }
  return canTakeBack ? takeBack(user, source) : {};
}

function withDowngrade({ person }: Standing, user: DesiredUser, { files, edits }: Editing): KeyEdits {
  const { license = person.license } = user.fields;
  if (!license.some(isPractitioner)) return {};
  const after = downgraded(license, files.config.policy);
  edits.licenses.set(person.userName, { before: user.fromRole?.license ? null : license, after });
  return { license: after };
}

function withoutDowngrade(standing: Standing, user: DesiredUser, { edits }: Editing): KeyEdits {
  const { person, address } = standing;
  if (!person.wroteLicense) return {};
  edits.licenses.set(person.userName, undefined);
  if (!sameValue(user.fields.license, person.wroteLicense.after)) return {};
  if (!wasDowngraded(standing)) {
    edits.withdrawn.push(`The downgrade of ${address} is taken back, since it was not applied yet.`);
    return { license: person.wroteLicense.before };
  }
  const message = `the answer for ${address} is \`keep\`, but they are a Contributor already`;
  edits.warnings.push(warning(message, "To undo that, change `license` in this file.", { file: user.file }));
  return {};
}

function editKept(standing: Standing, editing: Editing): void {
  const { person, address, user, obstacle } = standing;
  const isDowngrade = decisionOn(person) === "downgrade";
  if (user && obstacle !== "ignored") {
    const license = (isDowngrade ? withDowngrade : withoutDowngrade)(standing, user, editing);
    editUser(editing.edits.draft, editing.files, user, { ...withoutRemoval(standing, user, editing), ...license });
  } else if (isDowngrade && !standing.fileEndsAccess) {
    const reason = obstacle === "ignored" ? obstacle : "not-in-file";
    const message = `${address} should be downgraded, but stays a Practitioner: ${OPEN_REASONS[reason]}`;
    editing.edits.warnings.push(warning(message, remedyFor(standing, "downgrade", reason)));
  }
}

/** `decided` are those of `everyone` whose decision has changed, so that no sheet can remove someone who was rehired. */
export function editsFor(decided: Standing[], everyone: Standing[], name: string, files: RepositoryFiles): ReviewEdits {
  const source: Source = `review ${name}`;
  const isRemoved = ({ person }: Standing) => decisionOn(person) === "remove";
  const userNames: string[] = [];
  const warnings: Problem[] = [];
  for (const standing of decided.filter(isRemoved)) {
    const obstacle = obstacleTo(standing, files);
    const fileIsGone = !standing.user && standing.fileEndsAccess;
    if (obstacle) warnings.push(obstacle);
    else if (!fileIsGone) userNames.push(standing.address);
  }
  const removals = offboard({ userNames, reason: `Access review ${name}`, source, createsFiles: true }, files);
  const edits: ReviewEdits = { ...removals, warnings, withdrawn: [], licenses: new Map() };

  // Someone may be in the review under their old address and their new one. Then a removal wins.
  const removed = new Set(everyone.filter(isRemoved).map(({ address }) => address));
  for (const standing of decided) if (!removed.has(standing.address)) editKept(standing, { source, files, edits });
  return edits;
}

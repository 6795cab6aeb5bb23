// Offboarding that a person asks for, by command or by form. The account may have no file, as when it was made by hand.
import { type OffboardingRequest, offboard } from "../../core/edit/offboard.ts";
import type { PendingEdit, RepositoryFiles } from "../../core/edit/pending-edit.ts";
import { parseAddress, similarAddress } from "../../core/edit/people.ts";
import { parseDate } from "../../core/input/dates.ts";
import { didYouMean } from "../../core/input/suggest.ts";
import { isLeaving } from "../../core/model/user.ts";
import { usersOfOtherTenants } from "../../core/workspace/other-tenants.ts";
import { command } from "../../lib/command-line.ts";
import { collectProblems, error, Failure, isError, type Problem, warning } from "../../lib/problem.ts";

/** Totango is not asked here, so a mistyped address would be accepted, and the real leaver would stay. */
function checkWithoutFile(userName: string, { endsOn = "" }: OffboardingRequest, files: RepositoryFiles): Problem {
  const meant = similarAddress(userName, files);
  if (meant) {
    throw new Failure(
      `no file has the address \`${userName}\`${didYouMean(meant)}`,
      `Correct the address. If it is right, run ${command("drift --offboard", userName)}, which looks it up in Totango.`,
    );
  }
  const lastDay = parseDate(endsOn);
  // A file with only a last day would give access until then, also to an account that is disabled or missing.
  if (typeof lastDay === "string" && lastDay >= files.today) {
    throw new Failure(
      `${userName} has no file, so their access can end now, but not on a later day`,
      `Leave out the last day. Or first give them a file, with the form for adding someone or with ${command("drift --accept", userName)}.`,
    );
  }
  const remedy = "Check that it is the address that they log in with.";
  return warning(`${userName} has no file, so a new one marks that account as inactive`, remedy);
}

/** An error if they have no file here: an inactive one would look like an offboarding, and end nothing. */
function checkOtherTenants(addresses: Set<string>, files: RepositoryFiles): Problem[] {
  const staying = usersOfOtherTenants(files).filter(
    ({ user }) => addresses.has(user.userName) && !isLeaving(user, files.today),
  );
  return staying.map(({ config, user: { userName, file } }) => {
    const problem = files.userFiles.users.has(userName) ? warning : error;
    const remedy = `To end that access, run ${command("offboard", userName, "--config", config)}.`;
    return problem(`${userName} has access to another tenant, through ${file}`, remedy);
  });
}

/** Throws every wrong answer at once. */
export function offboardAnyone(request: OffboardingRequest, files: RepositoryFiles): PendingEdit {
  const addresses = new Set(request.userNames.map(parseAddress));
  const withoutFile = [...addresses].filter((userName) => !files.userFiles.users.has(userName));
  const elsewhere = checkOtherTenants(addresses, files);
  const errors = elsewhere.filter(isError);
  const warnings = withoutFile.flatMap(
    (userName) => collectProblems(errors, () => checkWithoutFile(userName, request, files)) ?? [],
  );
  const edit = collectProblems(errors, () => offboard({ ...request, createsFiles: true }, files));
  if (!edit || errors.length > 0) throw new Failure(errors);
  return { ...edit, warnings: [...elsewhere, ...warnings, ...edit.warnings] };
}

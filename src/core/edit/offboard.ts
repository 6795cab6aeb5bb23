// A leaver: their own file, and those of the people who report to them.

import { Failure } from "../../lib/problem.ts";
import { byUserName, count } from "../../lib/text.ts";
import { type DesiredUser, declaredFields, isLeaving, managerFinder } from "../model/user.ts";
import type { Draft } from "./draft.ts";
import { type Manager, managerChanges, parseAddress, parseDay, requireManager, requirePerson } from "./people.ts";
import type { DirectReport } from "./proposal.ts";
import { dataOf, editFile, editUser, keysAt, type Proposal, type RepositoryFiles } from "./proposal.ts";
import type { Changes } from "./user-file.ts";
import { type Edit, valueAt } from "./yaml.ts";

/** As typed. */
export interface OffboardingRequest {
  userName: string;
  /** Without it, they lose access at the next apply. */
  endsOn?: string;
  reportsTo?: string;
}

const NO_FILE =
  "Check the address. To close an account that is not managed, add a file with its `userName` and `isActive: false`.";

/** What goes into the leaver's own file, and the sentence for it. Offboarding never gives access back. */
function departure(leaver: DesiredUser, lastDay: string | undefined, today: string): [Changes, string] {
  const { userName, startsOn, endsOn } = leaver;
  if (isLeaving(leaver, today)) {
    const reason = leaver.isActive ? `their last day was ${endsOn}` : "their file marks them inactive";
    return [{}, `${userName} has left already: ${reason}.`];
  }
  if (lastDay === undefined) return [{ isActive: false }, `${userName} loses access at the next apply.`];
  if (startsOn && lastDay < startsOn) {
    throw new Failure(`${userName} starts on ${startsOn}, after that last day`, "Give a later day, or none.");
  }
  if (lastDay < today) {
    return [{ endsOn: lastDay }, `${userName} loses access at the next apply, since ${lastDay} has passed.`];
  }
  const instead = endsOn && endsOn !== lastDay ? `, instead of ${endsOn}` : "";
  return [{ endsOn: lastDay }, `${userName} has access until the end of ${lastDay}${instead}.`];
}

function moveRoles(draft: Draft, files: RepositoryFiles, roles: string[], successor: Manager): void {
  const config = dataOf(files, files.config.file);
  const edits = keysAt(config, ["roles"])
    .filter((name) => roles.includes(name.normalize("NFC")))
    .flatMap((name) =>
      Object.entries(managerChanges(valueAt(config, ["roles", name]), successor)).flatMap(([key, value]): Edit[] =>
        value === undefined ? [] : [{ path: ["roles", name, key], value }],
      ),
    );
  editFile(draft, files, files.config.file, edits);
}

function moveReport(
  draft: Draft,
  files: RepositoryFiles,
  report: DesiredUser,
  leaver: DesiredUser,
  successor: Manager,
): DirectReport {
  const isPromoted = report.userName === successor.managerEmail;
  // Whoever steps up cannot report to themselves, so they take the leaver's own manager.
  const manager = isPromoted ? leaver.fields : successor;
  const followsRole = !isPromoted && (report.fromRole?.managerEmail ?? report.fromRole?.managerExternalId);
  if (!followsRole) editUser(draft, files, report, managerChanges(dataOf(files, report.file), manager));
  return { userName: report.userName, manager: manager.managerEmail ?? manager.managerExternalId ?? null };
}

export function offboard(asked: OffboardingRequest, files: RepositoryFiles): Proposal {
  const { userFiles, config, today } = files;
  const leaver = requirePerson(parseAddress(asked.userName), files, NO_FILE);
  const { userName } = leaver;
  if (config.safety.protected.includes(userName)) {
    const remedy = "Take the account out of safety.protected first. If it owns the Totango token, replace the token.";
    throw new Failure(`${userName} is protected, so it cannot be offboarded`, remedy);
  }
  const successor = asked.reportsTo === undefined ? undefined : requireManager(parseAddress(asked.reportsTo), files);
  if (successor?.managerEmail === userName) throw new Failure(`${userName} is the leaver`, "Name another manager.");

  const draft: Draft = new Map();
  const [changes, sentence] = departure(leaver, asked.endsOn === undefined ? undefined : parseDay(asked.endsOn), today);
  editUser(draft, files, leaver, changes);

  const findManager = managerFinder(declaredFields(userFiles.users));
  const reports = [...userFiles.users.values()]
    .filter((user) => findManager(user.fields) === userName && !isLeaving(user, today) && user !== leaver)
    .sort(byUserName);
  const roles = [...config.roles].filter(([, fields]) => findManager(fields) === userName).map(([name]) => name);
  const aboutRole = (name: string) =>
    successor
      ? `The role \`${name}\` now names ${successor.managerEmail} as its manager.`
      : `The role \`${name}\` still names them as its manager.`;
  const summary = [sentence, ...roles.map(aboutRole)];
  if (!successor) {
    const named = reports.map((report) => ({ userName: report.userName }));
    return { draft, summary, warnings: [], reports: named, leaver: userName };
  }

  moveRoles(draft, files, roles, successor);
  const moved = reports.map((report) => moveReport(draft, files, report, leaver, successor));
  if (moved.length === 0) summary.push("Nobody reports to them.");
  else summary.push(`Their ${count(moved.length, "report moves", "reports move")} at the next apply.`);
  return { draft, summary, warnings: [], reports: moved };
}

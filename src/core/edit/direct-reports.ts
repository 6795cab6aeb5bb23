// The people and the roles that name a leaver as their manager.
import { byUserName, count } from "../../lib/text.ts";
import { type DesiredUser, declaredFields, type Fields, isLeaving, managerFinder } from "../model/user.ts";
import type { Draft } from "./draft.ts";
import { type DirectReport, dataOf, editFile, editUser, keysAt, type RepositoryFiles } from "./pending-edit.ts";
import { type Manager, managerChanges } from "./people.ts";
import { type Edit, valueAt } from "./yaml.ts";

interface ReportNotes {
  reports: DirectReport[];
  sentences: string[];
}

/** `leaverOf` gives the leaver whom some fields name as the manager, if they name one. */
function findReports(leavers: Set<string>, { userFiles, config, today }: RepositoryFiles) {
  const findManager = managerFinder(declaredFields(userFiles.users));
  function leaverOf(fields: Fields): string | undefined {
    const manager = findManager(fields) ?? "";
    return leavers.has(manager) ? manager : undefined;
  }
  const staying = [...userFiles.users.values()].filter(
    (user) => !leavers.has(user.userName) && !isLeaving(user, today),
  );
  const people = staying.filter(({ fields }) => leaverOf(fields)).sort(byUserName);
  const roles = [...config.roles].filter(([, fields]) => leaverOf(fields));
  return { people, roles, leaverOf };
}

export function listReports(leavers: Set<string>, files: RepositoryFiles): ReportNotes {
  const { people, roles, leaverOf } = findReports(leavers, files);
  return {
    reports: people.map(({ userName, fields }) => ({ userName, leaver: leaverOf(fields) })),
    sentences: roles.map(([name, fields]) => `The role \`${name}\` still names ${leaverOf(fields)} as its manager.`),
  };
}

function moveRoles(draft: Draft, roles: string[], successor: Manager, files: RepositoryFiles): void {
  const config = dataOf(files, files.config.file);
  const edits: Edit[] = [];
  for (const name of keysAt(config, ["roles"])) {
    if (!roles.includes(name.normalize("NFC"))) continue;
    const changes = managerChanges(valueAt(config, ["roles", name]), successor);
    for (const [key, value] of Object.entries(changes)) {
      if (value !== undefined) edits.push({ path: ["roles", name, key], value });
    }
  }
  editFile(draft, files, files.config.file, edits);
}

export function moveReports(
  draft: Draft,
  leavers: Set<string>,
  successor: Manager,
  files: RepositoryFiles,
): ReportNotes {
  const { people, roles, leaverOf } = findReports(leavers, files);

  /** Whoever steps up cannot report to themselves, so they take the nearest manager above them who stays. */
  function managerAbove(user: DesiredUser): Manager {
    let { fields } = user;
    // Counted, since files with errors may hold a cycle of managers.
    for (let left = leavers.size; left > 0 && leaverOf(fields); left--) {
      fields = files.userFiles.users.get(leaverOf(fields) ?? "")?.fields ?? {};
    }
    return fields;
  }

  function move(user: DesiredUser): DirectReport {
    const isSuccessor = user.userName === successor.managerEmail;
    const manager = isSuccessor ? managerAbove(user) : successor;
    const followsRole = !isSuccessor && (user.fromRole?.managerEmail ?? user.fromRole?.managerExternalId);
    if (!followsRole) editUser(draft, files, user, managerChanges(dataOf(files, user.file), manager));
    const name = manager.managerEmail ?? manager.managerExternalId ?? null;
    return { userName: user.userName, manager: name, leaver: leaverOf(user.fields) };
  }

  const roleNames = roles.map(([name]) => name);
  moveRoles(draft, roleNames, successor, files);
  const reports = people.map(move);
  const sentences = roleNames.map((name) => `The role \`${name}\` now names ${successor.managerEmail} as its manager.`);
  if (reports.length === 0) sentences.push("Nobody reports to them.");
  else sentences.push(`Their ${count(reports.length, "report moves", "reports move")} at the next apply.`);
  return { reports, sentences };
}

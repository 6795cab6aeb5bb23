// What the everyday edits share: what they start from, and how they add to a draft.

import { isError, type Problem } from "../../lib/problem.ts";
import { isRecord } from "../../lib/text.ts";
import { readYaml } from "../input/check.ts";
import type { DesiredUser } from "../model/user.ts";
import type { UserFilesContext } from "../users/user.ts";
import type { UserFiles } from "../users/user-files.ts";
import { checkDraft, type Draft } from "./draft.ts";
import { type KeyEdits, withValues } from "./user-file.ts";
import { type Edit, editYaml, valueAt } from "./yaml.ts";

/** The files as they are. They may have errors, which the edit may fix. */
export interface RepositoryFiles extends UserFilesContext {
  userFiles: UserFiles;
  /** Empty if there is no config. */
  configText: string;
}

/** One of a leaver's reports. */
export interface DirectReport {
  userName: string;
  /** Their new manager, or null for none. Missing if they were not moved. */
  manager?: string | null;
  /** Whom they reported to. */
  leaver?: string;
}

/** What there is to say about an edit. */
export interface EditNotes {
  /** Whole sentences. */
  summary: string[];
  warnings: Problem[];
  /** For an offboarding. */
  reports?: DirectReport[];
}

export interface EditResult extends EditNotes {
  updated: string[];
  dryRun: boolean;
}

export interface PendingEdit extends EditNotes {
  draft: Draft;
  /** The leavers, if the edit ends their access and does nothing else. */
  leavers?: Set<string>;
}

function textOf({ userFiles, config, configText }: RepositoryFiles, file: string): string {
  return file === config.file ? configText : (userFiles.texts.get(file) ?? "");
}

/** What a file itself says, as typed: without its role's values. */
export function dataOf(files: RepositoryFiles, file: string): unknown {
  return readYaml(textOf(files, file), file);
}

export function keysAt(data: unknown, path: string[]): string[] {
  const map = valueAt(data, path);
  return isRecord(map) ? Object.keys(map) : [];
}

export function knownTeams({ userFiles, config }: RepositoryFiles): Set<string> {
  const holders = [
    config.policy,
    ...config.roles.values(),
    ...[...userFiles.users.values()].map(({ fields }) => fields),
  ];
  return new Set(holders.flatMap(({ teams }) => teams ?? []));
}

function revise(draft: Draft, file: string, before: string, after: string): void {
  if (after !== before) draft.set(file, { before, after });
}

/** Once for each file of a draft. */
export function editFile(draft: Draft, files: RepositoryFiles, file: string, edits: Edit[]): void {
  const before = textOf(files, file);
  revise(draft, file, before, editYaml(before, file, edits));
}

/** Once for each person of a draft. */
export function editUser(draft: Draft, files: RepositoryFiles, { file }: DesiredUser, changes: KeyEdits): void {
  const before = textOf(files, file);
  revise(draft, file, before, withValues(before, file, changes));
}

/** Every error that the files would have with the draft, and the warnings that it adds to its own files. */
export function problemsWith({ draft, leavers }: PendingEdit, files: RepositoryFiles): Problem[] {
  const { problems, texts } = files.userFiles;
  // The config, and whatever could not be read at all, are not checked again unless they change.
  const standing = problems.filter(({ file = "" }) => !texts.has(file) && !draft.has(file));
  const known = new Set(problems.map(({ message }) => message));
  const all = [...standing, ...checkDraft(draft, files.userFiles, files).userFiles.problems];
  const isInDraft = ({ file = "" }: Problem) => draft.has(file);
  // Ending access does not wait for a mistake in someone else's file.
  const canWait = (problem: Problem) =>
    leavers !== undefined &&
    !isInDraft(problem) &&
    problem.file !== files.config.file &&
    !leavers.has(problem.userName ?? "");
  return all
    .filter((problem) => isError(problem) || (isInDraft(problem) && !known.has(problem.message)))
    .map((problem): Problem => (canWait(problem) ? { ...problem, severity: "warning" } : problem));
}

// Changes to files that are not written yet, and what the repository would be with them.

import { MIB } from "../../lib/files.ts";
import { Failure } from "../../lib/problem.ts";
import { parseConfig } from "../config/config.ts";
import type { Config } from "../model/config.ts";
import type { UserFilesContext } from "../users/user.ts";
import { parseUserFiles, type UserFiles } from "../users/user-files.ts";

/** The text of a file as it was read, unless the file is new, and as it should be. */
export interface FileRevision {
  before?: string;
  after: string;
  /** The file's present path, if it is renamed to the one that it has in the draft. */
  renamedFrom?: string;
}

/** By path. It may hold the config as well as user files. */
export type Draft = Map<string, FileRevision>;

/** Reads everything as it would be. Each problem is at its file and line in the new text. */
export function checkDraft(
  draft: Draft,
  userFiles: UserFiles,
  context: UserFilesContext,
): { userFiles: UserFiles; config: Config } {
  const { file: configFile } = context.config;
  const configText = draft.get(configFile)?.after;
  const { config, problems } =
    configText === undefined ? { config: context.config, problems: [] } : parseConfig(configText, configFile);
  const textOf = (file: string) => {
    const text = draft.get(file)?.after;
    if (text === undefined) return userFiles.texts.get(file) ?? "";
    if (Buffer.byteLength(text) <= MIB) return text;
    throw new Failure("this would make a file larger than the limit of 1 MiB", "Check the values and their quotes.");
  };
  const files = new Set([...userFiles.texts.keys(), ...draft.keys()].filter((file) => file !== configFile));
  for (const { renamedFrom } of draft.values()) if (renamedFrom) files.delete(renamedFrom);
  const next = parseUserFiles(files, textOf, { config, today: context.today });
  return { config, userFiles: { ...next, problems: [...problems, ...next.problems] } };
}

// What another branch had changed by one of its commits, since it left the default branch.
import { type Log, openLog } from "../../lib/git/log.ts";
import type { Merge } from "../grants/declarations.ts";
import { configPaths } from "../workspace/revisions.ts";
import { type ConfigSearch, configInForce } from "./configs.ts";
import { isSameTenant } from "./log.ts";
import { affectsUsers, firstEffect, type RevisionReader, revisionAt, stepBack } from "./revision.ts";

/** Undefined if the branch has no config to read its files by. `from` is a commit of the default branch. */
export type ReadBranch = (commit: string, from: string) => Promise<Merge | undefined>;

async function readBranch(commit: string, from: string, log: Log, reader: RevisionReader, search: ConfigSearch) {
  const { parent, files } = await log.squashedBranch(commit, from);
  const now = await configInForce(commit, search);
  if (!now || !parent) return undefined;
  const configs = configPaths(reader.repository, search.file);
  const old = files.some(({ path }) => configs.includes(path)) ? await configInForce(parent, search) : now;
  if (!old || !isSameTenant(old.config, now.config))
    return { commit, parent, ...firstEffect(await revisionAt(reader, commit, now)) };
  const revision = await revisionAt(reader, commit, now, affectsUsers(old.config, now.config) ? undefined : files);
  return { commit, parent, ...(await stepBack(reader, revision, { parent, files }, old)).effect };
}

/** Each is read once. */
export function branchReader(reader: RevisionReader, tip: string, search: ConfigSearch): ReadBranch {
  const log = openLog(reader.repository, tip);
  const known = new Map<string, ReturnType<ReadBranch>>();
  return (commit, from) => {
    const range = `${from}...${commit}`;
    const branch = known.get(range) ?? readBranch(commit, from, log, reader, search);
    known.set(range, branch);
    return branch;
  };
}

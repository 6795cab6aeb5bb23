// What another branch had changed by one of its commits, since it left the default branch.
import { type Log, openLog } from "../../lib/git/log.ts";
import type { Merge } from "../grants/declarations.ts";
import { type ConfigSearch, configBefore, configInForce } from "./configs.ts";
import { affectsUsers, type RevisionReader, revisionAt, stepBack } from "./revision.ts";

/** Undefined if the branch has no config to read its files by. `from` is a commit of the default branch. */
export type ReadBranch = (commit: string, from: string) => Promise<Merge | undefined>;

async function readBranch(commit: string, from: string, log: Log, reader: RevisionReader, search: ConfigSearch) {
  const { parent, files } = await log.squashedBranch(commit, from);
  const now = await configInForce(commit, search);
  if (!now || !parent) return undefined;
  const old = await configBefore({ parent, files }, now, search);
  const concernsEveryone = !old || affectsUsers(old.config, now.config);
  const revision = await revisionAt(reader, commit, now, concernsEveryone ? undefined : files);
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

// State, history and lock as files on one branch. Every write is a fast-forward push, so of two, only one succeeds.
import { clock } from "../../lib/clock.ts";
import { command } from "../../lib/command-line.ts";
import { fetchCommit, listTree, type Repository, readBlobs, refTips } from "../../lib/git/repository.ts";
import { backOff } from "../../lib/git/retry.ts";
import { error, Failure, messageOf, type Problem } from "../../lib/problem.ts";
import { digest } from "../../lib/text.ts";
import { makeCommit, publish } from "./branch-commits.ts";
import { historyFileOf } from "./history.ts";
import { type Holder, parseHolder } from "./holder.ts";
import { LockLost, type Store, type StoreUpdate, storedText } from "./store.ts";

const RENEW_EVERY_MS = 20_000;
const MAX_RACES = 20;

type StoredFile = "state" | "history" | "lock";
/** Undefined for a file that is not in the commit. One that has not been read yet has no key. */
type Texts = Map<StoredFile, string | undefined>;

interface StateBranch {
  repository: Repository;
  name: string;
  /** Every save is also pushed here. It outlives the branch, and so tells a deleted state from a first run. */
  backup: string;
  /** The state is gone from the branch, so the backup is read and written in its place. */
  loss?: "branch" | "file";
  paths: Record<StoredFile, string>;
  tip?: string;
  renewedAt: number;
  /** A run checks the lock every two seconds, and mostly finds the commit that it made itself. */
  cache: { tip?: string; texts: Texts };
}

function cannotPush(cause: unknown, { name }: StateBranch): Failure {
  const remedy = `After an outage, run it again. Only the jobs and the repository's admins may push to ${name}. If a job is refused, its deploy key may be gone: an admin makes a new one with ${command("setup")}.`;
  return new Failure(`the state cannot be pushed: ${messageOf(cause)}`, remedy);
}

async function findTip(branch: StateBranch, repository: Repository): Promise<void> {
  const { name, backup, paths } = branch;
  const [tip, backupTip] = await refTips(repository, [`refs/heads/${name}`, backup]);
  if (tip && tip === branch.tip && !branch.loss) return;
  if (tip) await fetchCommit(repository, tip);
  const hasState = tip && (await listTree(repository, tip, Object.values(paths))).has(paths.state);
  const isLost = backupTip && !hasState;
  if (isLost) await fetchCommit(repository, backupTip);
  branch.loss = isLost ? (tip ? "file" : "branch") : undefined;
  branch.tip = isLost ? backupTip : tip;
}

function lossOf({ name, backup, paths, loss }: StateBranch): Problem | undefined {
  if (!loss) return undefined;
  const what =
    loss === "branch" ? `the state branch ${name} was deleted` : `${paths.state} is gone from the branch ${name}`;
  const restore =
    loss === "branch"
      ? `run \`git fetch origin ${backup}\`, and then \`git push origin FETCH_HEAD:refs/heads/${name}\``
      : `put the state and its history back on that branch. \`git fetch origin ${backup}\` gets a copy of both`;
  const startAgain = "To start again with no state and no history, give state.branch a new name in the config.";
  return error(`${what}. Until it is back, an apply only removes access`, `To restore it, ${restore}. ${startAgain}`);
}

/** Only what cannot be left for the next heartbeat is worth retrying. */
async function fetchTip(branch: StateBranch, retries = true): Promise<void> {
  const { repository, name, tip: before } = branch;
  try {
    await findTip(branch, retries ? repository : { ...repository, remote: repository.git });
  } catch (cause) {
    const remedy = "Check the network and your access to origin, and try again.";
    throw new Failure(`the state branch ${name} cannot be fetched: ${messageOf(cause)}`, remedy);
  }
  if (!branch.tip || branch.tip === before || !repository.hasOrigin || branch.loss) return;
  // Only so that the next fetch is a small one.
  await repository.git(["update-ref", `refs/remotes/origin/${name}`, branch.tip]).catch(() => {});
}

function textsAtTip(branch: StateBranch): Texts {
  if (branch.cache.tip !== branch.tip) branch.cache = { tip: branch.tip, texts: new Map() };
  return branch.cache.texts;
}

async function readAtTip(branch: StateBranch, what: StoredFile): Promise<string | undefined> {
  const { repository, name, paths, tip } = branch;
  const texts = textsAtTip(branch);
  if (texts.has(what)) return texts.get(what);
  // All three are listed, so that one cached listing serves every read of this commit.
  const id = tip && (await listTree(repository, tip, Object.values(paths))).get(paths[what]);
  const [bytes] = await readBlobs(repository, id ? [id] : []);
  texts.set(what, storedText(bytes, what, `${name}:${paths.state}`));
  return texts.get(what);
}

async function holderAtTip(branch: StateBranch): Promise<Holder | undefined> {
  const text = await readAtTip(branch, "lock");
  return text === undefined ? undefined : parseHolder(text);
}

/** Returns a commit on top of the tip, with what is known of its files. */
async function commitUpdate(branch: StateBranch, next: Holder | undefined, { state, history }: StoreUpdate) {
  const { repository, paths, tip } = branch;
  const before = textsAtTip(branch);
  const changed: Texts = new Map();
  changed.set("lock", next && `${JSON.stringify({ ...next, renewedAt: clock.date() })}\n`);
  if (state) changed.set("state", state);
  if (history) {
    const earlier = (await readAtTip(branch, "history")) ?? "";
    changed.set("history", `${earlier}${earlier === "" || earlier.endsWith("\n") ? "" : "\n"}${history}`);
  }
  const files = new Map([...changed].map(([what, text]) => [paths[what], text ?? null]));
  const verb = state ? "Save" : next ? "Lock" : "Unlock";
  const commit = await makeCommit(repository, tip, files, `${verb} ${paths.state}`);
  return { commit, texts: new Map([...before, ...changed]) };
}

/** Returns false if the lock turns out not to be with `expected`. */
async function push(branch: StateBranch, expected: Holder | undefined, next: Holder | undefined, update: StoreUpdate) {
  const isRenewalOrRelease = expected && !update.state && (!next || (next.id === expected.id && !next.isWanted));
  const waitToRetry = backOff(branch.repository.retryPolicy, true);
  for (let races = 0; (await holderAtTip(branch))?.id === expected?.id; ) {
    const parent = branch.tip;
    const startedAt = clock.elapsed();
    // A renewal must not wipe out another run's request.
    const isStillWanted = next?.id === expected?.id && (await holderAtTip(branch))?.isWanted;
    const lock = next && isStillWanted ? { ...next, isWanted: isStillWanted } : next;
    const { commit, texts } = await commitUpdate(branch, lock, update);
    try {
      const ref = branch.loss ? branch.backup : `refs/heads/${branch.name}`;
      await publish(branch.repository, ref, commit, parent, update.state && !branch.loss ? branch.backup : undefined);
      branch.tip = commit;
    } catch (cause) {
      // The push may have arrived without our hearing of it, or another config's run may share the branch.
      await fetchTip(branch, false).catch(() => {});
      const mayRetry = branch.tip === parent ? !isRenewalOrRelease && (await waitToRetry(cause)) : ++races <= MAX_RACES;
      if (!mayRetry) throw cannotPush(cause, branch);
      // While origin was out of reach, the push may have arrived all the same.
      if (branch.tip === parent) await fetchTip(branch, false).catch(() => {});
    }
    if (branch.tip === commit) {
      branch.renewedAt = startedAt;
      branch.cache = { tip: commit, texts };
      return true;
    }
    if (branch.tip !== parent) await clock.sleep(100 + clock.random() * 200);
  }
  return false;
}

async function readOtherStates({ repository, tip }: StateBranch): Promise<Map<string, string>> {
  const files = [...(tip ? await listTree(repository, tip, []) : [])].filter(([path]) => !/\.(jsonl|lock)$/.test(path));
  const ids = files.map(([, id]) => id);
  const blobs = await readBlobs(repository, ids);
  return new Map(files.map(([path], index) => [path, String(blobs[index])]));
}

async function checkAccess(branch: StateBranch): Promise<void> {
  const { repository, name } = branch;
  if (!repository.hasOrigin) return;
  await fetchTip(branch);
  const commit = branch.tip ?? (await makeCommit(repository, undefined, new Map(), "Test access"));
  const dryRun = repository.git(["push", "--dry-run", "--no-verify", "origin", `${commit}:refs/heads/${name}`]);
  await dryRun.catch((cause) => Promise.reject(cannotPush(cause, branch)));
}

/** Returns whether the lock is still `mine`. A heartbeat mostly only checks that, and makes no commit. */
async function writeIfHeld(branch: StateBranch, mine: Holder, update: StoreUpdate): Promise<boolean> {
  const needsCommit = update.state || update.release || clock.elapsed() - branch.renewedAt > RENEW_EVERY_MS;
  if (needsCommit) return push(branch, mine, update.release ? undefined : mine, update);
  await fetchTip(branch, false);
  return (await holderAtTip(branch))?.id === mine.id;
}

export function branchStore(repository: Repository, name: string, file: string): Store {
  const state = repository.pathOf(file);
  const paths = { state, history: historyFileOf(state), lock: `${state}.lock` };
  const backup = `refs/totango-gitops/backups/${digest(`${name}:${state}`).slice(0, 12)}`;
  const branch: StateBranch = { repository, name, backup, paths, renewedAt: -Infinity, cache: { texts: new Map() } };
  return {
    name: `${name}:${state}`,
    heartbeatMs: 2000,
    checkpointMs: 5000,
    read: (what) => fetchTip(branch).then(() => readAtTip(branch, what)),
    loss: () => lossOf(branch),
    neighbours: () => readOtherStates(branch),
    checkAccess: () => checkAccess(branch),
    holder: () => fetchTip(branch).then(() => holderAtTip(branch)),
    swapHolder: (expected, next) => push(branch, expected, next, {}),
    askFor: (holder) => push(branch, holder, { ...holder, isWanted: true }, {}),
    isWanted: async () => (await holderAtTip(branch))?.isWanted === true,
    async write(mine, update) {
      if (!(await writeIfHeld(branch, mine, update))) throw new LockLost();
    },
  };
}

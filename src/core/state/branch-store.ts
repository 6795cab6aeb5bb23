// State, history and lock as files on one branch. Every write is a fast-forward push, so of two, only one lands.

import { clock } from "../../lib/clock.ts";
import { branchTip, listTree, type Repository, readBlobs, readFileAt } from "../../lib/git/repository.ts";
import { backOff } from "../../lib/git/retry.ts";
import { Failure, messageOf } from "../../lib/problem.ts";
import { makeCommit, publish } from "./branch-commits.ts";
import { historyFileOf } from "./history.ts";
import { type Holder, parseHolder } from "./holder.ts";
import { LockLost, type Store, storedText, type Update } from "./store.ts";

const RENEW_EVERY_MS = 20_000;
const MOST_RACES = 20;

export function branchStore(repository: Repository, branch: string, file: string): Store {
  const state = repository.pathOf(file);
  const paths = { state, history: historyFileOf(state), lock: `${state}.lock` };
  let tip: string | undefined;
  let renewedAt = -Infinity;
  let known: { tip?: string; lock?: string } = {};

  const cannotPush = (cause: unknown) =>
    new Failure(
      `the state cannot be pushed: ${messageOf(cause)}`,
      `Check that this run may push to the branch ${branch}.`,
    );

  /** Only what cannot be left for the next heartbeat is worth waiting for. */
  async function refresh(isPatient = true): Promise<void> {
    const before = tip;
    try {
      tip = await branchTip(isPatient ? repository : { ...repository, remote: repository.git }, branch, before);
    } catch (cause) {
      const remedy =
        "Check the network and your access to origin. A state that cannot be fetched is never taken as empty.";
      throw new Failure(`the state branch ${branch} cannot be fetched: ${messageOf(cause)}`, remedy);
    }
    if (!tip || tip === before || !repository.hasOrigin) return;
    // Only so that the next fetch is a small one.
    await repository.git(["update-ref", `refs/remotes/origin/${branch}`, tip]).catch(() => {});
  }

  async function readAtTip(what: keyof typeof paths): Promise<string | undefined> {
    return tip && storedText(await readFileAt(repository, tip, paths[what]), what, `${branch}:${state}`);
  }

  async function holderAtTip(): Promise<Holder | undefined> {
    // A run looks every two seconds, and mostly finds the same commit.
    if (known.tip !== tip) known = { tip, lock: await readAtTip("lock") };
    return known.lock === undefined ? undefined : parseHolder(known.lock);
  }

  async function filesFor(next: Holder | undefined, update: Update): Promise<Map<string, string | null>> {
    const files = new Map([[paths.lock, next ? `${JSON.stringify({ ...next, renewedAt: clock.date() })}\n` : null]]);
    if (update.state) files.set(paths.state, update.state);
    if (update.history) {
      const earlier = (await readAtTip("history")) ?? "";
      files.set(paths.history, `${earlier}${earlier === "" || earlier.endsWith("\n") ? "" : "\n"}${update.history}`);
    }
    return files;
  }

  /** Returns false if the lock turns out not to be with `expected`. */
  async function push(expected: Holder | undefined, next: Holder | undefined, update: Update): Promise<boolean> {
    const verb = update.state ? "Save" : next ? "Lock" : "Unlock";
    const isRenewalOrRelease = expected && !update.state && (!next || next.id === expected.id);
    const waitToRetry = backOff(repository.patience, true);
    for (let races = 0; ; ) {
      if ((await holderAtTip())?.id !== expected?.id) return false;
      const parent = tip;
      const startedAt = clock.elapsed();
      const files = await filesFor(next, update);
      const commit = await makeCommit(repository, parent, files, `${verb} ${paths.state}`);
      try {
        await publish(repository, branch, commit, parent);
        tip = commit;
      } catch (cause) {
        // The push may have landed without our hearing of it, or another config's run may share the branch.
        await refresh(false).catch(() => {});
        const mayGoOn = tip === parent ? !isRenewalOrRelease && (await waitToRetry(cause)) : ++races <= MOST_RACES;
        if (!mayGoOn) throw cannotPush(cause);
        // While origin was out of reach, the push may have landed all the same.
        if (tip === parent) await refresh(false).catch(() => {});
      }
      if (tip === commit) {
        renewedAt = startedAt;
        known = { tip, lock: files.get(paths.lock) ?? undefined };
        return true;
      }
      if (tip !== parent) await clock.sleep(100 + clock.random() * 200);
    }
  }

  return {
    name: `${branch}:${paths.state}`,
    heartbeatMs: 2000,
    checkpointMs: 5000,
    async read(what) {
      await refresh();
      return readAtTip(what);
    },
    async neighbours() {
      const files = [...(tip ? await listTree(repository, tip, []) : [])].filter(
        ([path]) => !/\.(jsonl|lock)$/.test(path),
      );
      const blobs = await readBlobs(
        repository,
        files.map(([, id]) => id),
      );
      return new Map(files.map(([path], index) => [path, String(blobs[index])]));
    },
    async checkAccess() {
      if (!repository.hasOrigin) return;
      await refresh();
      const refspec = `${tip ?? (await makeCommit(repository, undefined, new Map(), "Test access"))}:refs/heads/${branch}`;
      await repository.git(["push", "--dry-run", "--no-verify", "origin", refspec]).catch((cause) => {
        throw cannotPush(cause);
      });
    },
    async holder() {
      await refresh();
      return holderAtTip();
    },
    swapHolder: (expected, next) => push(expected, next, {}),
    async write(mine, update) {
      const needsCommit = update.state || update.release || clock.elapsed() - renewedAt > RENEW_EVERY_MS;
      if (!needsCommit) await refresh(false);
      const isHeld = needsCommit
        ? await push(mine, update.release ? undefined : mine, update)
        : (await holderAtTip())?.id === mine.id;
      if (!isHeld) throw new LockLost();
    },
  };
}

import fs from "node:fs";
import { dirname } from "node:path";
import { appendDurably, readIfPresent, writeAtomically, writeNew } from "../../lib/files.ts";
import { Failure, messageOf } from "../../lib/problem.ts";
import { historyFileOf } from "./history.ts";
import { type Holder, parseHolder } from "./holder.ts";
import { LockLost, type Store, storedText } from "./store.ts";

const ABANDONED_SWAP_MS = 5000;

/** A line torn by a crash must not swallow the next entry. */
function appendLines(file: string, lines: string): void {
  const descriptor = fs.openSync(file, "a+");
  const last = Buffer.from("\n");
  const { size } = fs.fstatSync(descriptor);
  if (size > 0) fs.readSync(descriptor, last, 0, 1, size - 1);
  fs.closeSync(descriptor);
  appendDurably(file, last.toString() === "\n" ? lines : `\n${lines}`);
}

const nearestFolder = (path: string): string =>
  fs.existsSync(dirname(path)) ? dirname(path) : nearestFolder(dirname(path));

export function fileStore(file: string): Store {
  const lockFile = `${file}.lock`;
  /** Has the id of the lock that is wanted. Only its holder may write the lock itself. */
  const wantedFile = `${lockFile}.wanted`;
  const files = { state: file, history: historyFileOf(file) };

  function holder(): Holder | undefined {
    const text = readIfPresent(lockFile)?.toString();
    const renewedAt = fs.statSync(lockFile, { throwIfNoEntry: false })?.mtimeMs;
    if (text === undefined || renewedAt === undefined) return undefined;
    const found = parseHolder(text);
    return { ...found, renewedAt, isWanted: readIfPresent(wantedFile)?.toString() === found.id || undefined };
  }

  /** Two runs may find the same dead lock. Only the one that makes the turn file may remove it. */
  function removeLockOf(expected: Holder): boolean {
    const turn = `${lockFile}.turn`;
    if (!writeNew(turn, "")) {
      const age = Date.now() - (fs.statSync(turn, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
      if (age > ABANDONED_SWAP_MS) fs.rmSync(turn, { force: true });
      return false;
    }
    const isSame = holder()?.id === expected.id;
    if (isSame) fs.rmSync(lockFile, { force: true });
    fs.rmSync(turn, { force: true });
    return isSame;
  }

  async function attempt<T>(verb: string, work: () => T): Promise<T> {
    try {
      return work();
    } catch (cause) {
      if (cause instanceof Failure) throw cause;
      const remedy = "Check the path, its permissions and the free space on the disk.";
      throw new Failure(`the state cannot be ${verb} (${messageOf(cause)})`, remedy, { file });
    }
  }

  return {
    name: file,
    heartbeatMs: 500,
    checkpointMs: 2000,
    read: (what) => attempt("read", () => storedText(readIfPresent(files[what]), what, file)),
    checkAccess: () => attempt("saved", () => fs.accessSync(nearestFolder(file), fs.constants.W_OK)),
    holder: () => attempt("read", holder),
    swapHolder: (expected, next) =>
      attempt("locked", () => {
        const isSwapped = (!expected || removeLockOf(expected)) && (!next || writeNew(lockFile, JSON.stringify(next)));
        if (isSwapped) fs.rmSync(wantedFile, { force: true });
        return isSwapped;
      }),
    askFor: ({ id }) => attempt("locked", () => writeAtomically(wantedFile, id)),
    isWanted: () => attempt("read", () => holder()?.isWanted === true),
    write: (mine, { state, history, release }) =>
      attempt("saved", () => {
        if (holder()?.id !== mine.id) throw new LockLost();
        fs.utimesSync(lockFile, new Date(), new Date());
        // History first: a crash in between then repeats an entry, where the other order would lose it.
        if (history) appendLines(files.history, history);
        if (state) writeAtomically(file, state);
        if (release) fs.rmSync(lockFile);
      }),
  };
}

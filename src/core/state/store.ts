import { isUtf8 } from "node:buffer";
import { Failure, type Problem } from "../../lib/problem.ts";
import type { Holder } from "./holder.ts";

export interface StoreUpdate {
  state?: string;
  /** Lines to append. */
  history?: string;
  /** Give up the lock in the same step. */
  release?: boolean;
}

/** A place for state, history and a lock. A read returns undefined only for what surely is not there. */
export interface Store {
  /** The state's name in messages. */
  name: string;
  /** How often a run checks its lock, and how often it saves progress. */
  heartbeatMs: number;
  checkpointMs: number;
  read(what: "state" | "history"): Promise<string | undefined>;
  /** Set if the last read found that the state was deleted, and gave a backup in its place. */
  loss?(): Problem | undefined;
  /** Where a store is shared: what else in it may be a state, by path, as of the last read. */
  neighbours?(): Promise<Map<string, string>>;
  /** Throws if a write would be refused, as far as that shows without making one. */
  checkAccess(): Promise<void>;
  holder(): Promise<Holder | undefined>;
  /** Exchanges the lock's holder, unless it is no longer `expected`. */
  swapHolder(expected: Holder | undefined, next: Holder | undefined): Promise<boolean>;
  /** Marks the lock as wanted, if `holder` still has it. */
  askFor(holder: Holder): Promise<unknown>;
  /** Whether it is so marked, as of the last write. */
  isWanted?(): Promise<boolean>;
  /** Writes only while `holder` has the lock, and keeps the lock fresh. Throws LockLost otherwise. */
  write(holder: Holder, update: StoreUpdate): Promise<void>;
}

/** A state that an editor or a shell saved in another encoding is refused. History may end in half a character. */
export function storedText(bytes: Buffer | undefined, what: string, file: string): string | undefined {
  if (bytes && what === "state" && !isUtf8(bytes))
    throw new Failure("the state is corrupt: it is not UTF-8", "Save it as UTF-8, or restore it from git.", { file });
  return bytes?.toString();
}

export class LockLost extends Failure {
  constructor() {
    super("this run has lost its lock on the state, so it stopped", "Let any other apply finish, then apply again.");
  }
}

export class LockWanted extends Failure {
  constructor() {
    super("this run stopped, so that another could cut someone off", "Run the same command or job again to finish.");
  }
}

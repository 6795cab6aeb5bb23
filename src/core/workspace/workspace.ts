// One opened repository. Its files, state and tenant are each opened once, and only when first asked for.
import { assertNoErrors, Interrupted } from "../../lib/problem.ts";
import { type Lock, lockStore, waitForUrgentRun } from "../state/lock.ts";
import { LockWanted } from "../state/store.ts";
import { notify } from "../terminal/output.ts";
import { watchSignals } from "../terminal/signals.ts";
import type { Tenant } from "../totango/tenant.ts";
import { loadUserFiles, type UserFiles } from "../users/user-files.ts";
import { sparseCheckoutErrors } from "./checkout.ts";
import { loadSettings, type Settings, type WorkspaceOptions } from "./settings.ts";
import { openStorage, type Snapshot, type Storage, snapshotOf } from "./state.ts";

/** Open it with `await using`: closing it releases the lock and hangs up on the tenant. */
export interface Workspace extends Settings, AsyncDisposable {
  /** Aborting it stops every call to the tenant. */
  stop: AbortController;
  /** The user files as far as they can be read, with every problem of theirs and of the config. */
  uncheckedUserFiles(): UserFiles;
  /** The same, but it throws all the problems at once if any is an error. */
  userFiles(): UserFiles;
  storage(): Promise<Storage>;
  snapshot(): Promise<Snapshot>;
  tenant(): Promise<Tenant>;
  /**
   * Takes the state's lock, unless this run holds it. If another run has changed the state since `snapshot` read it,
   * that gives the new one from now on, and `isStale` says that whatever was made of the old one must be made again.
   * An urgent run makes the one that has the lock stop.
   */
  lock(options?: { isUrgent?: true }): Promise<{ lock: Lock; isStale: boolean }>;
  /** If an urgent run stopped this one: closes the workspace, waits for that run, and returns true. Open a new one then. */
  giveWay(): Promise<boolean>;
}

function once<T>(open: () => T): () => T {
  let opened: { value: T } | undefined;
  return () => {
    opened ??= { value: open() };
    return opened.value;
  };
}

/** Makes a signal stop the run in good order instead of killing it. Much else aborts `stop`, but only a signal aborts `cancel`. */
function stopOnSignal(stop: AbortController, cancel: AbortController): () => void {
  return watchSignals((signal) => {
    if (cancel.signal.aborted) return;
    cancel.abort();
    notify(`Stopping on ${signal}: nothing more is sent, and the state is being saved.`);
    stop.abort(new Interrupted(signal));
  });
}

/** The config may have errors, so that `userFiles` can report them along with those of the user files. */
export function openWorkspace(options: WorkspaceOptions, settings = loadSettings(options)): Workspace {
  const stop = new AbortController();
  const cancel = new AbortController();
  const closers: (() => unknown)[] = [];
  const storage = once(() => openStorage(settings.config, cancel.signal));
  let snapshot: Promise<Snapshot> | undefined;
  let held: Lock | undefined;

  const uncheckedUserFiles = once(() => {
    const userFiles = loadUserFiles(settings);
    const problems = settings.problems.concat(sparseCheckoutErrors(settings.config), userFiles.problems);
    return { ...userFiles, problems };
  });

  const workspace: Workspace = {
    ...settings,
    stop,
    uncheckedUserFiles,
    storage,
    userFiles() {
      assertNoErrors(uncheckedUserFiles().problems);
      return uncheckedUserFiles();
    },
    snapshot() {
      snapshot ??= storage().then(async (opened) =>
        snapshotOf(await opened.store.read("state"), settings.config, opened),
      );
      return snapshot;
    },
    tenant: once(async () => {
      const { connect } = await import("./tenant.ts");
      const tenant = await connect(settings, stop);
      closers.push(tenant.close);
      return tenant;
    }),
    async lock({ isUrgent } = {}) {
      if (held && !held.isReleased) return { lock: held, isStale: false };
      const opened = await storage();
      const before = await workspace.snapshot();
      closers.push(stopOnSignal(stop, cancel));
      held = await lockStore(opened.store, stop, notify, isUrgent);
      closers.push(held.release);
      const text = await opened.store.read("state");
      const isStale = (text ?? "") !== before.text;
      if (isStale) snapshot = snapshotOf(text, settings.config, opened);
      return { lock: held, isStale };
    },
    async giveWay() {
      if (!(stop.signal.reason instanceof LockWanted) || cancel.signal.aborted) return false;
      notify("Paused, so that another run can cut someone off. This one goes on after that.");
      await workspace[Symbol.asyncDispose]();
      await waitForUrgentRun((await storage()).store);
      return true;
    },
    async [Symbol.asyncDispose]() {
      for (const close of closers.splice(0).reverse()) await close();
    },
  };
  return workspace;
}

/** For a command that has no use for the user files, and so would never hear of the config's errors. */
export function openValidWorkspace(options: WorkspaceOptions): Workspace {
  const workspace = openWorkspace(options);
  assertNoErrors(workspace.problems);
  return workspace;
}

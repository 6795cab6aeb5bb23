// Where this repository's state is, and reading it.
import { existsSync } from "node:fs";
import { dirname, posix } from "node:path";
import { openRepository, type Repository } from "../../lib/git/repository.ts";
import { Failure, type Problem, warning } from "../../lib/problem.ts";
import { isRecord, tryJson } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import type { HistoryEntry } from "../model/history.ts";
import type { State } from "../model/state.ts";
import { branchStore } from "../state/branch-store.ts";
import { fileStore } from "../state/file-store.ts";
import { assertSameTenant, parseState } from "../state/format.ts";
import { historyFileOf, parseHistory } from "../state/history.ts";
import type { Store } from "../state/store.ts";
import { notify, printProblems } from "../terminal/output.ts";

export interface Storage {
  store: Store;
  /** Only with `state.branch`. */
  repository?: Repository;
  /** For messages. */
  names: { config: string; state: string };
}

export interface Snapshot {
  state: State;
  /** As stored; empty if there is no state yet. */
  text: string;
  /** The state was deleted, and this is its backup. */
  loss?: Problem;
}

export async function openStorage(config: Config, cancelled: AbortSignal): Promise<Storage> {
  const { file, branch } = config.state;
  if (!branch) return { store: fileStore(file), names: { config: config.file, state: file } };
  const repository = await openRepository(dirname(config.file), { signal: cancelled, notify });
  const store = branchStore(repository, branch, file);
  return { store, repository, names: { config: config.file, state: store.name } };
}

/** Missing state is no proof of a first run. Throws if this tenant's state is somewhere else. */
async function assertStateIsNotElsewhere(config: Config, { store, repository }: Storage): Promise<void> {
  const { branch, file } = config.state;
  if (!repository) return;
  if (existsSync(file)) {
    throw new Failure(
      `this state is in the work tree, but the branch ${branch} has none, so its leavers would be forgotten`,
      `Commit it and its history, under the same paths, to a branch named ${branch}, and push that. To start again with an empty state, delete it.`,
      { file },
    );
  }
  const urls: unknown[] = [config.tenant.url, config.tenant.previousUrl].filter(Boolean);
  for (const [path, text] of (await store.neighbours?.()) ?? []) {
    const other = tryJson(text);
    if (!isRecord(other) || !isRecord(other.users) || !urls.includes(other.tenant)) continue;
    const wanted = repository.pathOf(file);
    const fromConfig = posix.relative(`/${posix.dirname(repository.pathOf(config.file))}`, `/${path}`);
    throw new Failure(
      `the branch ${branch} has no ${wanted}, but holds this tenant's state as ${path}; an empty state would forget its leavers`,
      `Write \`file: ${fromConfig}\` under \`state:\` in ${config.file}. Or move the state: on the branch ${branch}, \`git mv\` ${path} to ${wanted} and ${historyFileOf(path)} to ${historyFileOf(wanted)}, and push.`,
    );
  }
}

export async function snapshotOf(text: string | undefined, config: Config, storage: Storage): Promise<Snapshot> {
  const { store } = storage;
  if (text === undefined) await assertStateIsNotElsewhere(config, storage);
  const state = parseState(text, store.name);
  assertSameTenant(state, config.tenant, store.name);
  const loss = store.loss?.();
  if (loss) printProblems([{ ...loss, severity: "warning" }]);
  return { state, text: text ?? "", loss };
}

export async function readHistory({ store }: Storage): Promise<HistoryEntry[]> {
  const { entries, damagedLines } = parseHistory((await store.read("history")) ?? "");
  const remedy =
    "If an apply crashed, the next apply writes this entry again. If not, restore the line from git's history.";
  const file = historyFileOf(store.name);
  printProblems(damagedLines.map((line) => warning("this line of history cannot be read", remedy, { file, line })));
  return entries;
}

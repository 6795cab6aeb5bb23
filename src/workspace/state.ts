// Where this repository's state is, and reading it.
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { Repository } from "../git/repository.ts";
import type { Config } from "../model/config.ts";
import type { HistoryEntry } from "../model/history.ts";
import { Failure, warning } from "../model/problem.ts";
import type { State } from "../model/state.ts";
import { fileStore } from "../state/file-store.ts";
import { assertSameTenant, parseState } from "../state/format.ts";
import { historyFileOf, parseHistory } from "../state/history.ts";
import type { Store } from "../state/store.ts";
import { printProblems } from "../terminal/output.ts";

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
}

export async function openStorage(config: Config): Promise<Storage> {
  const { file, branch } = config.state;
  if (!branch) return { store: fileStore(file), names: { config: config.file, state: file } };
  const { openRepository } = await import("../git/repository.ts");
  const { branchStore } = await import("../state/branch-store.ts");
  const repository = await openRepository(dirname(config.file));
  const store = branchStore(repository, branch, file);
  return { store, repository, names: { config: config.file, state: store.name } };
}

export async function snapshotOf(text: string | undefined, config: Config, { store }: Storage): Promise<Snapshot> {
  if (text === undefined && config.state.branch && existsSync(config.state.file)) {
    throw new Failure(
      `this state is in the work tree, but the branch ${config.state.branch} has none, so its leavers would be forgotten`,
      `Commit it and its history, under the same paths, to a branch named ${config.state.branch}, and push that. To start afresh instead, delete it.`,
      { file: config.state.file },
    );
  }
  const state = parseState(text, store.name);
  assertSameTenant(state, config.tenant, store.name);
  return { state, text: text ?? "" };
}

export async function readState(config: Config, storage: Storage): Promise<Snapshot> {
  return snapshotOf(await storage.store.read("state"), config, storage);
}

export async function readHistory({ store }: Storage): Promise<HistoryEntry[]> {
  const { entries, damagedLines } = parseHistory((await store.read("history")) ?? "");
  const remedy = "A crash can leave half a line, which the next apply writes again. Otherwise look in git's history.";
  const file = historyFileOf(store.name);
  printProblems(damagedLines.map((line) => warning("this line of history cannot be read", remedy, { file, line })));
  return entries;
}

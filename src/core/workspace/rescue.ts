import { join } from "node:path";
import { scratchFolder, writeAtomically } from "../../lib/files.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import type { Config } from "../model/config.ts";
import type { HistoryEntry } from "../model/history.ts";
import type { State } from "../model/state.ts";
import { formatState } from "../state/format.ts";
import { formatHistory, historyFileOf } from "../state/history.ts";

/** Keeps a copy of what could not be saved, and returns the error that says so. */
export function rescue(config: Config, unsaved: { state: State; history: HistoryEntry[] }): Problem {
  const recover =
    "Mend the cause and apply again: the intent was saved before anything was sent, so the next apply finishes this one.";
  try {
    const folder = scratchFolder(config.file, "unsaved", new Date().toISOString().replaceAll(":", "-"));
    const file = join(folder, "totango.state.json");
    writeAtomically(file, formatState(unsaved.state));
    writeAtomically(historyFileOf(file), formatHistory(unsaved.history));
    return error(`the result of this run is not saved; a copy is in ${file}`, recover);
  } catch (cause) {
    return error(`the result of this run is not saved, and no copy could be kept (${messageOf(cause)})`, recover);
  }
}

import { readFileSync } from "node:fs";
import { MIB, readBounded } from "../../input/read.ts";
import type { Imported } from "../../model/import.ts";
import { Failure } from "../../model/problem.ts";
import { amended } from "../../model/state.ts";
import { filesFromListing } from "../../roster/from-listing.ts";
import { filesFromSheet } from "../../roster/from-sheet.ts";
import type { Roster } from "../../roster/roster.ts";
import { readSheet } from "../../roster/sheet.ts";
import { importHistory } from "../../state/history.ts";
import { writeAtomically, writeNew } from "../../system/files.ts";
import { checkStateBranch } from "./default-branch.ts";
import { localAttribution } from "./local-attribution.ts";
import { withLock } from "./locking.ts";
import type { Project } from "./project.ts";
import { openStorage, readState } from "./storage.ts";
import { withConnection } from "./tenant.ts";

const SHEET_LIMIT = 32 * MIB;

function writeFiles({ created, updated }: Imported): void {
  for (const [file, text] of created) {
    if (!writeNew(file, text)) throw new Failure("this file appeared during the import", "Import again.", { file });
  }
  for (const [file, text] of updated) {
    // Keeping a file's line ends keeps its diff to the lines that changed.
    writeAtomically(file, readFileSync(file).includes("\r") ? text.replaceAll("\n", "\r\n") : text);
  }
}

export function importSheet(file: string, project: Project, roster: Roster): Imported {
  const sheet = readSheet(readBounded(file, SHEET_LIMIT), file, project.config);
  const imported = filesFromSheet(sheet, roster, project);
  writeFiles(imported);
  return imported;
}

export async function importTenant(project: Project, roster: Roster): Promise<Imported> {
  const { config } = project;
  const storage = await openStorage(project);
  if (storage.repository) await checkStateBranch(storage.repository, project);
  const before = await readState(project, storage);
  const listing = await withConnection(project, ({ list }) => list());
  const { imported, entries } = filesFromListing(listing, roster, before.state, project);
  const { actor } = await localAttribution(config);
  const history = importHistory(entries, actor);
  if (history.length === 0) return imported;

  await withLock(storage, new AbortController(), async (lock) => {
    if ((await readState(project, storage)).text !== before.text) {
      throw new Failure("an apply changed the state during the import, so nothing was written", "Import again.");
    }
    // Files first: files with no state are adopted, but state with no files would be leavers.
    writeFiles(imported);
    await lock.save({ ...amended(before.state, entries), tenant: config.tenant.url ?? null }, history, true);
  });
  return imported;
}

// Which files to read: those that a command names, or those that wait in reviews/NAME/returned/.
import { existsSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { readBounded } from "../../../../core/input/read.ts";
import type { Config } from "../../../../core/model/config.ts";
import { listFiles, portablePath } from "../../../../lib/files.ts";
import { SPREADSHEET_LIMIT } from "../../../../lib/spreadsheet/read.ts";
import { digest } from "../../../../lib/text.ts";
import type { AccessReview } from "../review.ts";
import { reviewPaths } from "../store.ts";

/** Hidden files, and the lock file of a workbook that is open in Excel. */
const NOT_A_SHEET = /^(\.|~\$)/;

const isUploadGuide = (file: string) => resolve(file).endsWith(join("returned", "README.md"));

/** A folder stands for the files in it. */
export function sheetFiles(paths: string[]): string[] {
  const isFolder = (path: string) => statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const filesIn = (folder: string) =>
    listFiles(folder)
      .filter((file) => !NOT_A_SHEET.test(basename(file)))
      .map((file) => join(folder, file));
  const files = paths.flatMap((path) => (isFolder(path) ? filesIn(path) : path));
  return [...new Set(files)].filter((file) => !isUploadGuide(file));
}

/** Line ends do not count, since git may convert them. */
function digestOf(file: string): string {
  return digest(readBounded(file, SPREADSHEET_LIMIT).toString("latin1").replaceAll("\r", ""));
}

/**
 * A file in returned/ stays there, and is not read again until it changes.
 * Returns the files to read, and what `review.returned` is once they are recorded.
 */
export function unrecorded(files: string[], review: AccessReview, config: Config) {
  const folder = reviewPaths(config, review.name).returned;
  const digests = new Map(Object.entries(review.returned));
  const waiting: string[] = [];
  for (const file of files) {
    const name = portablePath(folder, file);
    const current = /^(\.\.\/|[a-z]:)/i.test(name) ? undefined : digestOf(file);
    if (current && digests.get(name) === current) continue;
    if (current) digests.set(name, current);
    waiting.push(file);
  }
  return { files: waiting, returned: Object.fromEntries(digests) };
}

/** The files in returned/ that are not recorded yet. */
export function waitingSheets(review: AccessReview, config: Config): string[] {
  const folder = reviewPaths(config, review.name).returned;
  return existsSync(folder) ? unrecorded(sheetFiles([folder]), review, config).files : [];
}

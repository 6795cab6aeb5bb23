import { basename, dirname } from "node:path";
import { hiddenFiles } from "../git/sparse.ts";
import type { Config } from "../model/config.ts";
import { error, type Problem } from "../model/problem.ts";
import { count } from "../model/text.ts";
import { isReadPath } from "../roster/folder.ts";
import { portablePath } from "../system/files.ts";

/** A hidden user file would pass for a leaver, and a hidden config for none. */
export function sparseCheckoutErrors({ file, users }: Config): Problem[] {
  const isRead = (path: string) => basename(path) === basename(file) || isReadPath(portablePath(users, path));
  const hidden = hiddenFiles(dirname(file), [file, users]).filter(isRead);
  if (!hidden[0]) return [];
  const message = `this is a sparse checkout, which hides ${count(hidden.length, "file")} that must be read, such as ${portablePath(".", hidden[0])}`;
  return [error(message, "Run `git sparse-checkout disable`, or check out the config and all of the users folder.")];
}

import { basename, dirname } from "node:path";
import { portablePath } from "../../lib/files.ts";
import { hiddenFiles } from "../../lib/git/sparse.ts";
import { error, type Problem } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import { isReadPath } from "../users/folder.ts";

/** A hidden user file would pass for a leaver, and a hidden config for none. */
export function sparseCheckoutErrors({ file, users }: Config): Problem[] {
  const isRead = (path: string) => basename(path) === basename(file) || isReadPath(portablePath(users, path));
  const hidden = hiddenFiles(dirname(file), [file, users]).filter(isRead);
  if (!hidden[0]) return [];
  const message = `this is a sparse checkout, which hides ${count(hidden.length, "file")} that must be read, such as ${portablePath(".", hidden[0])}`;
  return [error(message, "Run `git sparse-checkout disable`, or check out the config and all of the users folder.")];
}

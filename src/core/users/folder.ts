import { type Dirent, lstatSync, readdirSync } from "node:fs";
import { command } from "../../lib/command-line.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { compareText } from "../../lib/text.ts";

/** Dotfiles, a README, and what Windows leaves in folders by itself. */
function isSkipped(name: string): boolean {
  return /^(\.|readme(\.(md|markdown|txt|rst|adoc))?$|thumbs\.db$|desktop\.ini$)/i.test(name);
}

/** Whether a path below the users folder is one that is read. */
export function isReadPath(path: string): boolean {
  return !path.split("/").some(isSkipped);
}

function symlink(file: string): Problem {
  return error("this is a symbolic link, which is not followed", "Put the real file or folder here.", { file });
}

/** Anything that might be a person but cannot be read is an error: passing over it would deactivate them. */
export function listUserFiles(folder: string): { files: string[]; problems: Problem[] } {
  const files: string[] = [];
  const problems: Problem[] = [];

  function walk(directory: string): void {
    let entries: Dirent[] = [];
    try {
      entries = readdirSync(directory, { withFileTypes: true });
    } catch (cause) {
      const message = `this folder cannot be read (${messageOf(cause)})`;
      problems.push(error(message, "Check its permissions.", { file: directory }));
    }
    for (const entry of entries.sort((a, b) => compareText(a.name, b.name))) {
      const file = `${directory}/${entry.name}`;
      if (isSkipped(entry.name)) continue;
      if (entry.isSymbolicLink()) problems.push(symlink(file));
      else if (entry.isDirectory()) walk(file);
      else if (entry.isFile() && /\.ya?ml$/i.test(entry.name)) files.push(file);
      else {
        const remedy = "If it describes a person, rename it to end in .yaml. Otherwise move it out of this folder.";
        problems.push(error("this is not a .yaml or .yml file", remedy, { file }));
      }
    }
  }

  const root = lstatSync(folder, { throwIfNoEntry: false });
  if (root?.isSymbolicLink()) problems.push(symlink(folder));
  else if (root?.isDirectory()) walk(folder);
  else {
    const remedy = `Run this in your repository, or name your config with --config. To start a new one, run ${command("init")}.`;
    problems.push(error(`there is no ${folder}/ folder`, remedy, { file: folder }));
  }
  return { files, problems };
}

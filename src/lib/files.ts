import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";

export function hasCode(cause: unknown, code: string): boolean {
  return (cause as NodeJS.ErrnoException | undefined)?.code === code;
}

/** Only a file that is not there counts as missing; any other trouble is thrown. */
export function readIfPresent(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch (cause) {
    if (hasCode(cause, "ENOENT")) return undefined;
    throw cause;
  }
}

function flush(path: string, flags: string, content?: string): void {
  const descriptor = openSync(path, flags);
  try {
    if (content !== undefined) writeFileSync(descriptor, content);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** After a crash or a power cut the file is the old one or the new one, never a mix. */
export function writeAtomically(file: string, content: string): void {
  const temporary = join(dirname(file), `.totango-${process.pid}.tmp`);
  mkdirSync(dirname(file), { recursive: true });
  try {
    flush(temporary, "w", content);
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
  // The rename is durable once its folder is. Windows cannot open a folder for that.
  if (process.platform !== "win32") flush(dirname(file), "r");
}

export function appendDurably(file: string, content: string): void {
  flush(file, "a", content);
}

/** Returns false, and writes nothing, if the file exists. */
export function writeNew(file: string, content: string): boolean {
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(file, content, { flag: "wx" });
    return true;
  } catch (cause) {
    if (hasCode(cause, "EEXIST")) return false;
    throw cause;
  }
}

export function scratchPath(configFile: string, ...names: string[]): string {
  return portablePath(".", join(dirname(configFile), ".totango", ...names));
}

/** Makes a folder below `.totango/` beside the config, which git ignores even where no .gitignore says so. */
export function scratchFolder(configFile: string, ...names: string[]): string {
  writeNew(scratchPath(configFile, ".gitignore"), "*\n");
  const folder = scratchPath(configFile, ...names);
  mkdirSync(folder, { recursive: true });
  return folder;
}

/** A relative path with forward slashes, as git and messages spell it on every system. */
export function portablePath(from: string, to: string): string {
  return relative(resolve(from), resolve(to)).split(sep).join("/") || ".";
}

/** The paths of all the files below a folder, relative to it and sorted. */
export function listFiles(folder: string): string[] {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => !entry.isDirectory());
  return files.map((file) => portablePath(folder, join(file.parentPath, file.name))).sort();
}

import {
  closeSync,
  fchmodSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";

export const MIB = 1024 * 1024;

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

function flush(path: string, flags: string, content?: string | Buffer, mode?: number): void {
  const descriptor = openSync(path, flags, mode);
  try {
    // The umask may have taken bits away from the mode.
    if (mode !== undefined) fchmodSync(descriptor, mode);
    if (content !== undefined) writeFileSync(descriptor, content);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The file that a write to `path` reaches through symbolic links, even if that file does not exist yet. */
function followLinks(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (cause) {
    if (!hasCode(cause, "ENOENT")) throw cause;
  }
  const folder = followLinks(dirname(path));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? followLinks(resolve(folder, readlinkSync(path))) : join(folder, basename(path));
}

/** After a crash or a power cut the file is the old one or the new one, never a mix. Its mode and links stay. */
export function writeAtomically(file: string, content: string | Buffer): void {
  const target = followLinks(file);
  const folder = dirname(target);
  const temporary = join(folder, `.write-${process.pid}.tmp`);
  mkdirSync(folder, { recursive: true });
  try {
    flush(temporary, "w", content, statSync(target, { throwIfNoEntry: false })?.mode);
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
  // The rename is durable once its folder is. Windows cannot open a folder for that.
  if (process.platform !== "win32") flush(folder, "r");
}

export function appendDurably(file: string, content: string): void {
  flush(file, "a", content);
}

/** Returns false, and writes nothing, if the file exists. */
export function writeNew(file: string, content: string, mode?: number): boolean {
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(file, content, { flag: "wx", mode });
    return true;
  } catch (cause) {
    if (hasCode(cause, "EEXIST")) return false;
    throw cause;
  }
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

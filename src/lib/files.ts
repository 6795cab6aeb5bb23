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

function withOpenFile(path: string, flags: string, mode: number | undefined, use: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags, mode);
  try {
    use(descriptor);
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

/**
 * After a crash the file is the old one or the new one, never a mix. Its mode and links stay. Unless `isDurable` is
 * false, that holds after a power cut too, at the cost of waiting for the disk.
 */
export function writeAtomically(file: string, content: string | Buffer, { isDurable = true } = {}): void {
  const target = followLinks(file);
  const folder = dirname(target);
  const temporary = join(folder, `.write-${process.pid}.tmp`);
  mkdirSync(folder, { recursive: true });
  try {
    const mode = statSync(target, { throwIfNoEntry: false })?.mode;
    withOpenFile(temporary, "w", mode, (descriptor) => {
      // The umask may have taken bits away from the mode.
      if (mode !== undefined) fchmodSync(descriptor, mode);
      writeFileSync(descriptor, content);
      if (isDurable) fsyncSync(descriptor);
    });
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
  // The rename is durable once its folder is. Windows cannot open a folder for that.
  if (isDurable && process.platform !== "win32") withOpenFile(folder, "r", undefined, fsyncSync);
}

export function appendDurably(file: string, content: string): void {
  withOpenFile(file, "a", undefined, (descriptor) => {
    writeFileSync(descriptor, content);
    fsyncSync(descriptor);
  });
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

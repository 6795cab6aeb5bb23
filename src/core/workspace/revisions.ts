// The config and the user files as they are in a commit.

import { decode } from "../../lib/decode.ts";
import { listTree, type Repository, readBlobs } from "../../lib/git/repository.ts";
import { parseConfig } from "../config/config.ts";
import type { Config } from "../model/config.ts";
import { isReadPath } from "../users/folder.ts";
import type { UserFilesContext } from "../users/user.ts";
import { parseUserFiles, type UserFiles } from "../users/user-files.ts";

/** The blob id of the config and of each user file, by its path in the repository. */
export type Sources = Map<string, string>;

/** Returns a test of whether a path in the repository is the config or a user file. */
export function sourceTest(repository: Repository, config: Config): (path: string) => boolean {
  const file = repository.pathOf(config.file);
  const folder = `${repository.pathOf(config.users)}/`;
  return (path) => path === file || (path.startsWith(folder) && isReadPath(path.slice(folder.length)));
}

export async function sourcesAt(repository: Repository, commit: string, config: Config): Promise<Sources> {
  const tree = await listTree(repository, commit, [config.file, config.users].map(repository.pathOf));
  const isSource = sourceTest(repository, config);
  return new Map([...tree].filter(([path]) => isSource(path)));
}

/** The config's path, and then its other spelling: renaming it from .yml to .yaml does not make it another config. */
export function configPaths(repository: Repository, file: string): string[] {
  const path = repository.pathOf(file);
  return [path, path.replace(/\.y(a?)ml$/, (_, a) => (a ? ".yml" : ".yaml"))];
}

export async function configBytesAt(repository: Repository, commit: string | undefined, file: string) {
  const paths = configPaths(repository, file);
  const tree = commit ? await listTree(repository, commit, paths) : undefined;
  const [bytes = Buffer.alloc(0)] = await readBlobs(
    repository,
    paths.flatMap((path) => tree?.get(path) ?? []),
  );
  return bytes;
}

export async function configAt(repository: Repository, commit: string | undefined, file: string): Promise<Config> {
  return parseConfig(decode(await configBytesAt(repository, commit, file), file), file).config;
}

/** `context` has the config of that commit. */
export async function userFilesAt(
  repository: Repository,
  commit: string,
  context: UserFilesContext,
): Promise<UserFiles> {
  const sources = await sourcesAt(repository, commit, context.config);
  sources.delete(repository.pathOf(context.config.file));
  const blobs = await readBlobs(repository, [...sources.values()]);
  const bytes = new Map([...sources.keys()].map((path, index) => [path, blobs[index] as Buffer]));
  return parseUserFiles(bytes.keys(), (file) => decode(bytes.get(file) as Buffer, file), context);
}

export function differingPaths(ours: Sources, theirs: Sources): string[] {
  // A Mac may spell an accent in a file's name otherwise than git does.
  const composed = (sources: Sources) => new Map([...sources].map(([path, id]) => [path.normalize("NFC"), id]));
  const a = composed(ours);
  const b = composed(theirs);
  return [...new Set([...a.keys(), ...b.keys()])].filter((path) => a.get(path) !== b.get(path)).sort();
}

// With state on a branch, only the files of origin's default branch may be applied: an older copy would take
// newer joiners for leavers.
import { hash } from "node:crypto";
import { parseConfig } from "../../config/config.ts";
import { decode } from "../../input/decode.ts";
import type { Config } from "../../model/config.ts";
import { Failure } from "../../model/problem.ts";
import { count } from "../../model/text.ts";
import { isReadPath, listUserFiles } from "../../roster/folder.ts";
import { digest } from "../../system/digest.ts";
import { branchTip, listTree, type Repository, readFileAt } from "../../system/repository.ts";
import { checkStateBranch } from "./default-branch.ts";
import type { Project } from "./project.ts";

/** The blob id of the config and of each user file, by its path in the repository. */
export type Sources = Map<string, string>;

/** The text of each user file, as the roster read it. */
export type Texts = ReadonlyMap<string, string>;

export class UnmergedSources extends Failure {
  readonly tip: string;

  constructor(branch: string, tip: string, paths: string[]) {
    const others = paths.length > 3 ? ` and ${count(paths.length - 3, "other")}` : "";
    super(
      `the files here differ from the tip of origin's ${branch}: ${paths.slice(0, 3).join(", ")}${others}`,
      `With state.branch, only what is merged is applied. Merge your changes, then check out ${branch} and pull.`,
    );
    this.tip = tip;
  }
}

/** Returns a test of whether a path in the repository is the config or a user file. */
export function sourceTest(repository: Repository, config: Config): (path: string) => boolean {
  const [file, folder] = [repository.pathOf(config.file), `${repository.pathOf(config.users)}/`];
  return (path) => path === file || (path.startsWith(folder) && isReadPath(path.slice(folder.length)));
}

export async function sourcesAt(repository: Repository, commit: string, config: Config): Promise<Sources> {
  const tree = await listTree(repository, commit, [config.file, config.users].map(repository.pathOf));
  const isSource = sourceTest(repository, config);
  return new Map([...tree].filter(([path]) => isSource(path)));
}

export async function configAt(repository: Repository, commit: string | undefined, file: string): Promise<Config> {
  const bytes = commit && (await readFileAt(repository, commit, repository.pathOf(file)));
  return parseConfig(bytes ? decode(bytes, file) : "", file).config;
}

/** The id that git would give a file with this text, in a repository whose ids look like `sample`. */
function blobId(text: string, sample: string): string {
  return hash(sample.length === 40 ? "sha1" : "sha256", `blob ${Buffer.byteLength(text)}\0${text}`);
}

/** A file whose text, as it was read, is what `expected` has for it need not be read again. */
async function localSources(
  repository: Repository,
  { config, exists }: Project,
  texts?: Texts,
  expected?: Sources,
): Promise<Sources> {
  const folder = repository.pathOf(config.users);
  const sources: Sources = new Map(exists ? [[repository.pathOf(config.file), ""]] : []);
  for (const file of texts?.keys() ?? listUserFiles(config.users).files) {
    const path = folder + file.slice(config.users.length);
    const [text, id] = [texts?.get(file), expected?.get(path)];
    sources.set(path, text && id && blobId(text, id) === id ? id : "");
  }
  const paths = [...sources].flatMap(([path, id]) => (id ? [] : path));
  // Git applies its line-end filters here, as it would on a commit. It reads a path in C quotes.
  const quoted = paths.map((path) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`);
  const ids = (await repository.git(["hash-object", "--stdin-paths"], { input: quoted.join("") })).split("\n");
  for (const [index, path] of paths.entries()) sources.set(path, ids[index] ?? "");
  return sources;
}

export function differingPaths(ours: Sources, theirs: Sources): string[] {
  // A Mac may spell an accent in a file's name otherwise than git does.
  const composed = (sources: Sources) => new Map([...sources].map(([path, id]) => [path.normalize("NFC"), id]));
  const [a, b] = [composed(ours), composed(theirs)];
  return [...new Set([...a.keys(), ...b.keys()])].filter((path) => a.get(path) !== b.get(path)).sort();
}

export async function sourcesDigest(repository: Repository, project: Project): Promise<string> {
  return digest(JSON.stringify([...(await localSources(repository, project))]));
}

export async function assertSourcesAreMerged(repository: Repository, project: Project, texts?: Texts): Promise<void> {
  const branch = await checkStateBranch(repository, project);
  if (!repository.hasOrigin) return;
  const tip = branch && (await branchTip(repository, branch));
  if (!branch || !tip) throw new Failure("origin has no default branch", "Push your files to it first.");
  const merged = await sourcesAt(repository, tip, project.config);
  const paths = differingPaths(await localSources(repository, project, texts, merged), merged);
  if (paths.length > 0) throw new UnmergedSources(branch, tip, paths);
}

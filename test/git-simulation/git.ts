// The origin of a history: a real bare repository. People's commits are written straight into git's object store,
// which spares some hundred processes a history. Everything that a job does goes through git itself.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync } from "node:zlib";
import { BARE_ENV, git } from "../support/process.ts";

export interface Commit {
  id: string;
  parents: Commit[];
  /** Text by path. */
  files: Map<string, string>;
  message: string;
  /** As git writes it, with the time. */
  author: string;
}

export function write(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

export function ancestorsOf(commit: Commit, found = new Set<Commit>()) {
  if (!found.has(commit)) for (const parent of commit.parents) ancestorsOf(parent, found);
  return found.add(commit);
}

/** `ancestorsOf` lists parents first, so the last that both have is the nearest. */
export function mergeBase(one: Commit, other: Commit) {
  const others = ancestorsOf(other);
  return [...ancestorsOf(one)].findLast((commit) => others.has(commit));
}

export function createOrigin(folder) {
  const bare = join(folder, "origin.git");
  git(folder, "init", "--bare", "--template=", "--initial-branch=main", bare);
  mkdirSync(join(bare, "hooks"));
  appendFileSync(join(bare, "config"), "[receive]\nautoGc = false\n");
  const stored = new Set();

  function store(type, content) {
    const object = Buffer.concat([Buffer.from(`${type} ${Buffer.byteLength(content)}\0`), Buffer.from(content)]);
    const id = createHash("sha1").update(object).digest("hex");
    if (!stored.has(id)) write(join(bare, "objects", id.slice(0, 2), id.slice(2)), deflateSync(object));
    stored.add(id);
    return id;
  }

  function storeTree(files, prefix = "") {
    const below = [...files.keys()].filter((path) => path.startsWith(prefix));
    // A folder keeps its slash here, since git sorts it that way.
    const names = new Set(below.map((path) => /^[^/]+\/?/.exec(path.slice(prefix.length))[0]));
    const entries = [...names].sort().flatMap((name) => {
      const isFolder = name.endsWith("/");
      const id = isFolder ? storeTree(files, prefix + name) : store("blob", files.get(prefix + name));
      return [Buffer.from(isFolder ? `40000 ${name.slice(0, -1)}\0` : `100644 ${name}\0`), Buffer.from(id, "hex")];
    });
    return store("tree", Buffer.concat(entries));
  }

  function mergeText(base, ours, theirs) {
    if (ours === theirs || theirs === base) return { text: ours };
    if (ours === base) return { text: theirs };
    if ([base, ours, theirs].includes(undefined)) return { isConflict: true };
    for (const [name, text] of Object.entries({ base, ours, theirs })) writeFileSync(join(folder, name), text);
    const options = { cwd: folder, env: BARE_ENV, encoding: "utf8" } as const;
    const { status, stdout } = spawnSync("git", ["merge-file", "--stdout", "ours", "base", "theirs"], options);
    return { text: stdout, isConflict: status !== 0 };
  }

  return {
    bare,
    setRef: (ref, commit) => write(join(bare, ref), `${commit.id}\n`),

    commit({ parents, files, message, author, committer = author }): Commit {
      const headers = [`tree ${storeTree(files)}`, ...parents.map(({ id }) => `parent ${id}`)];
      const id = store("commit", `${headers.join("\n")}\nauthor ${author}\ncommitter ${committer}\n\n${message}\n`);
      return { id, parents, files, message, author };
    },

    /** A three-way merge of files that follows no renames. Undefined if they conflict. */
    merge(base, ours, theirs) {
      const files = new Map();
      for (const path of new Set([...ours.keys(), ...theirs.keys()])) {
        const { text, isConflict } = mergeText(base.get(path), ours.get(path), theirs.get(path));
        if (isConflict) return undefined;
        if (text !== undefined) files.set(path, text);
      }
      return files;
    },

    /** A new clone of depth 1, made as actions/checkout makes it. */
    clone(ref) {
      const clone = join(folder, "clone");
      rmSync(clone, { recursive: true, force: true });
      git(folder, "init", "--template=", clone);
      const remote = `[remote "origin"]\nurl = file://${bare}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
      appendFileSync(join(clone, ".git/config"), `${remote}[maintenance]\nauto = false\n`);
      const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
      const local = branch ? `refs/remotes/origin/${branch}` : ref.replace("refs/", "refs/remotes/");
      git(clone, "fetch", "--no-tags", "--depth=1", "origin", `+${ref}:${local}`);
      git(clone, "checkout", "--force", ...(branch ? ["-B", branch] : []), local);
      return clone;
    },
  };
}

// The origin of a history: a real bare repository. People's commits are written straight into git's object store,
// and so is each job's clone, which spares some hundred processes a history.
// Everything that a job does goes through git itself.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync } from "node:zlib";
import { BARE_ENV } from "../support/process.ts";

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

function initRepository(gitDir, head, config) {
  for (const name of ["objects", "refs"]) mkdirSync(join(gitDir, name), { recursive: true });
  write(join(gitDir, "HEAD"), `${head}\n`);
  write(join(gitDir, "config"), config);
}

/** Unless `isShallow`, a clone borrows all of the origin's objects, which spares a job its costliest processes. */
export function createOrigin(folder, isShallow) {
  const bare = join(folder, "origin.git");
  initRepository(bare, "ref: refs/heads/main", "[core]\nbare = true\n");
  /** Each object as it is stored, by its id. */
  const objects = new Map();
  /** The ids of the objects that each tree or commit needs, its own included. A commit's parents are not among them. */
  const contents = new Map();
  const writeObject = (gitDir, id) => write(join(gitDir, "objects", id.slice(0, 2), id.slice(2)), objects.get(id));

  function store(type, content, children = []) {
    const object = Buffer.concat([Buffer.from(`${type} ${Buffer.byteLength(content)}\0`), Buffer.from(content)]);
    const id = createHash("sha1").update(object).digest("hex");
    if (objects.has(id)) return id;
    objects.set(id, deflateSync(object));
    contents.set(id, [id, ...children.flatMap((child) => contents.get(child))]);
    writeObject(bare, id);
    return id;
  }

  function storeTree(files, prefix = "") {
    const below = [...files.keys()].filter((path) => path.startsWith(prefix));
    // A folder keeps its slash here, since git sorts it that way.
    const names = new Set(below.map((path) => /^[^/]+\/?/.exec(path.slice(prefix.length))[0]));
    const ids = [];
    const entries = [...names].sort().flatMap((name) => {
      const isFolder = name.endsWith("/");
      const id = isFolder ? storeTree(files, prefix + name) : store("blob", files.get(prefix + name));
      ids.push(id);
      return [Buffer.from(isFolder ? `40000 ${name.slice(0, -1)}\0` : `100644 ${name}\0`), Buffer.from(id, "hex")];
    });
    return store("tree", Buffer.concat(entries), ids);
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
      const tree = storeTree(files);
      const headers = [`tree ${tree}`, ...parents.map(({ id }) => `parent ${id}`)];
      const id = store("commit", `${headers.join("\n")}\nauthor ${author}\ncommitter ${committer}\n\n${message}\n`, [
        tree,
      ]);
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

    /** A new clone, with the refs that actions/checkout leaves. */
    clone(ref, { id, files }: Commit) {
      const clone = join(folder, "clone");
      const gitDir = join(clone, ".git");
      rmSync(clone, { recursive: true, force: true });
      const branch = /^refs\/heads\/(.+)/.exec(ref)?.[1];
      const remote = `[remote "origin"]\nurl = file://${bare}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
      initRepository(gitDir, branch ? `ref: ${ref}` : id, remote);
      const refs = branch ? [ref, `refs/remotes/origin/${branch}`] : [ref.replace("refs/", "refs/remotes/")];
      for (const name of isShallow ? ["shallow", ...refs] : refs) write(join(gitDir, name), `${id}\n`);
      if (isShallow) for (const object of contents.get(id)) writeObject(gitDir, object);
      else write(join(gitDir, "objects/info/alternates"), `${bare}/objects\n`);
      for (const [path, text] of files) write(join(clone, path), text);
      return clone;
    },
  };
}

// What people do on GitHub. Each of these acts on the origin and the stand-in, and tells the model.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { identityOf } from "../support/github/pushes.ts";
import { git } from "../support/process.ts";
import { makesSense } from "./edits.ts";
import { ancestorsOf, mergeBase, write } from "./git.ts";
import { STAFF } from "./model/reviews.ts";

const NO_COMMIT = "0".repeat(40);

/** The lines that differ, for the story. */
export function describeChange(before, after) {
  const lines = (text = "") => text.split("\n").filter((line) => /^(?!# [a-z]|license)./.test(line));
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
    (path) => before.get(path) !== after.get(path),
  );
  const describe = (path) => {
    if (!after.has(path)) return `${path} deleted`;
    if (path.startsWith(".github/")) return path;
    const onlyIn = (one, other, sign) =>
      lines(one.get(path))
        .filter((line) => !lines(other.get(path)).includes(line))
        .map((line) => sign + line.trim());
    return `${path} ${[...onlyIn(before, after, "-"), ...onlyIn(after, before, "+")].join(", ")}`;
  };
  return changed.map(describe).join("; ") || "nothing";
}

export function commitOn(world, parent, files, by) {
  return world.origin.commit({ parents: [parent], files, message: "Change people", author: world.signature(by) });
}

function commitByGitHub(world, { by, ...details }) {
  const committer = world.signature("GitHub");
  const { login } = world.accounts[by] ?? world.hub.author;
  const author = committer.replace(/^.*>/, identityOf({ login }));
  return world.origin.commit({ author, committer, ...details });
}

export function moveMain(world, commit, type, by) {
  const push = { branch: world.hub.repository.default_branch, before: world.main?.id ?? NO_COMMIT, after: commit.id };
  world.hub.pushed({ ...push, type, by: world.accounts[by] });
  world.origin.setRef(world.defaultRef(), commit);
  world.main = commit;
}

export function pushDirectly(world, files, by = "al") {
  world.log(`direct push by ${by}: ${describeChange(world.main.files, files)}`);
  moveMain(world, commitOn(world, world.main, files, by), "push", by);
  world.model.changed({ commit: world.main, by });
}

export function forcePushMain(world, commit) {
  world.log(`force push of the default branch: ${describeChange(world.main.files, commit.files)}`);
  world.signature("al");
  moveMain(world, commit, "force_push", "al");
  world.model.forcePushed(commit);
}

export function renameDefaultBranch(world) {
  const name = `${world.hub.repository.default_branch}2`;
  world.log(`the default branch is renamed to ${name}`);
  rmSync(join(world.origin.bare, world.defaultRef()));
  world.hub.renamedDefaultBranch(name);
  world.origin.setRef(world.defaultRef(), world.main);
  write(join(world.origin.bare, "HEAD"), `ref: ${world.defaultRef()}\n`);
}

function moveHead(world, pull, head, details) {
  const push = { branch: pull.branch, before: pull.head?.id ?? NO_COMMIT, after: head.id };
  world.hub.pushed({ ...push, ...details, by: world.accounts[details.by] });
  for (const ref of [`refs/heads/${pull.branch}`, `refs/pull/${pull.number}/head`]) world.origin.setRef(ref, head);
  pull.head = head;
}

export function openPull(world, files, { author = "al", branch = undefined } = {}) {
  const { hub, main } = world;
  const number = hub.freeNumber(1);
  const pull = { number, author, branch: branch ?? `change-${number}`, interested: [author], reviews: [], pushes: [] };
  world.log(`#${number} is opened from ${pull.branch}: ${describeChange(main.files, files)}`);
  moveHead(world, pull, commitOn(world, main, files, author), { type: "branch_creation", by: author });
  const base = { ref: hub.repository.default_branch, sha: main.id };
  hub.openPull({ number, by: author, head: { ref: pull.branch, sha: pull.head.id }, base });
  world.pulls.push(pull);
  return pull;
}

/** Reads the commit that the request job made on the default branch, which changes one file. */
export function readRequestCommit(world, id) {
  const [path] = git(world.origin.bare, "diff-tree", "-r", "--name-only", world.main.id, id).split("\n");
  const [, author, message] = /^author (.*)$[\s\S]*?\n\n([\s\S]*)/m.exec(
    git(world.origin.bare, "cat-file", "commit", id),
  );
  const files = new Map(world.main.files).set(path, `${git(world.origin.bare, "show", `${id}:${path}`)}\n`);
  return { id, parents: [world.main], files, message, author };
}

/** `how` is "push", "amend" or "squash": the last two are force pushes. */
export function pushToPull(world, pull, files, { how = "push", by = pull.author } = {}) {
  world.log(
    `#${pull.number}: ${how === "push" ? "push" : "force push"} by ${by}: ${describeChange(pull.head.files, files)}`,
  );
  pull.pushes.push({ by, before: pull.head.files, after: files });
  const parent = { push: pull.head, amend: pull.head.parents[0], squash: mergeBase(pull.head, world.main) }[how];
  moveHead(world, pull, commitOn(world, parent, files, by), { type: how === "push" ? "push" : "force_push", by });
}

function mergedFiles(world, onto, head) {
  const files = world.origin.merge(mergeBase(onto, head).files, onto.files, head.files);
  return files && makesSense(files) ? files : undefined;
}

/** The commits of `head` on top of `onto`, newest first, each with its author and all with one committer. */
function rebased(world, onto, head) {
  const committer = world.signature("GitHub");
  const present = ancestorsOf(onto);
  const own = [...ancestorsOf(head)].filter((commit) => !present.has(commit) && commit.parents.length === 1);
  const commits = [];
  for (const { parents, files, message, author } of own) {
    const parent = commits[0] ?? onto;
    const result = world.origin.merge(parents[0].files, parent.files, files);
    if (!result) return undefined;
    commits.unshift(world.origin.commit({ parents: [parent], files: result, message, author, committer }));
  }
  return commits.length > 0 && makesSense(commits[0].files) ? commits : undefined;
}

/** The commits that merging would put on `onto`, newest first. Undefined if there is a conflict. */
export function landingOf(world, pull, onto, how) {
  if (how === "rebase") return rebased(world, onto, pull.head);
  const files = mergedFiles(world, onto, pull.head);
  if (!files) return undefined;
  const squash = { parents: [onto], message: `Change people (#${pull.number})`, by: pull.author };
  const merge = { parents: [onto, pull.head], message: `Merge pull request #${pull.number}`, by: "max" };
  return [commitByGitHub(world, { files, ...(how === "squash" ? squash : merge) })];
}

/** GitHub's button. */
export function updateBranch(world, pull, how) {
  const files = mergedFiles(world, world.main, pull.head);
  if (!files || ancestorsOf(pull.head).has(world.main)) return;
  const merge = { parents: [pull.head, world.main], files, message: "Merge branch 'main'", by: "rita" };
  const head = how === "rebase" ? rebased(world, world.main, pull.head)?.[0] : commitByGitHub(world, merge);
  if (!head) return;
  world.log(`#${pull.number}: "Update branch" by ${how}`);
  moveHead(world, pull, head, { type: how === "rebase" ? "force_push" : "push", by: "rita", isUpdateBranch: true });
  world.hub.pull(pull.number).base.sha = world.main.id;
}

export function review(world, pull, by, state = "APPROVED") {
  world.log(`#${pull.number}: ${state} by ${by}`);
  world.signature(by);
  world.hub.review(pull.number, world.accounts[by], state, { author_association: STAFF[by].association });
  pull.reviews.push({ by, state, seen: pull.head, bases: [pull.base ?? mergeBase(pull.head, world.main)] });
}

export function setPermission(world, name, permission) {
  world.accounts[name].permission = permission;
  world.log(`${name}'s permission is now ${permission}`);
}

/** They are the same person as before, with the same id. */
export function changeLogin(world, name) {
  world.accounts[name].login += "-renamed";
  world.log(`${name} is now @${world.accounts[name].login}`);
}

function closePull(world, pull) {
  world.pulls = world.pulls.filter((other) => other !== pull);
  world.hub.pull(pull.number).state = "closed";
  rmSync(join(world.origin.bare, "refs/heads", pull.branch));
}

export function land(world, pull, landing, type = "pr_merge") {
  pull.base = mergeBase(pull.head, world.main);
  for (const { seen, bases } of pull.reviews) bases.push(mergeBase(seen, world.main));
  const ids = landing.map(({ id }) => id);
  world.hub.merged(pull.number, ids, { by: world.accounts.max });
  closePull(world, pull);
  moveMain(world, landing[0], type, "max");
  world.model.changed({ commit: world.main, by: pull.author, pull });
}

export function merge(world, pull, how) {
  const landing = landingOf(world, pull, world.main, how);
  world.log(landing ? `#${pull.number} is merged by ${how}` : `#${pull.number} conflicts, and is closed`);
  if (landing) land(world, pull, landing);
  else closePull(world, pull);
}

export const configOf = (world) => parse(world.main.files.get("totango.yaml"));

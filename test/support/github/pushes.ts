// How the stand-in follows a real repository: origin.ts logs each push, and this reads the log.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PUSH_LOG } from "../origin.ts";
import { git } from "../process.ts";

const isMissing = (commit) => /^0+$/.test(commit);

function typeOf(origin, before, after) {
  if (isMissing(before)) return "branch_creation";
  if (isMissing(after)) return "branch_deletion";
  return git(origin, "rev-list", "-1", `${after}..${before}`) ? "force_push" : "push";
}

/** Tells the hub of the pushes since the last call. `details` describes those that people made. */
export function notePushes(hub, details = {}) {
  const log = hub.origin && join(hub.origin, PUSH_LOG);
  if (!log || !existsSync(log)) return;
  const lines = readFileSync(log, "utf8").trim().split("\n");
  rmSync(log);
  for (const [before, after, ref, isHuman] of lines.map((line) => line.split(" "))) {
    const push = { branch: ref.replace("refs/heads/", ""), before, after, type: typeOf(hub.origin, before, after) };
    const who = isHuman ? { by: "pusher", ...details } : { by: hub.author };
    for (const pull of hub.pushed({ ...push, ...who })) publishHead(hub, pull);
  }
}

export function publishHead(hub, { number, head }) {
  git(hub.origin, "update-ref", `refs/pull/${number}/head`, head.sha);
}

export function tipOf(hub, branch) {
  return git(hub.origin, "for-each-ref", "--format=%(objectname)", `refs/heads/${branch}`) || undefined;
}

/** GitHub links a commit to an account by its address, which anyone can type. */
function accountOf(hub, { email }) {
  const login = /^(?:\d+\+)?(.+)@users\.noreply\.github\.com$/.exec(email)?.[1];
  return login ? hub.user(login) : null;
}

export const identityOf = ({ login }) => `${login} <${login}@users.noreply.github.com>`;

/** In the shape of GitHub's commits, oldest first. */
export function commitsOf(hub, { base, head }) {
  const format = "--format=%H%x01%P%x01%an%x01%ae%x01%aI%x01%cn%x01%ce%x01%cI%x01%B";
  const entries = git(hub.origin, "log", "-z", "--reverse", format, `${base.sha}..${head.sha}`).split("\0");
  return entries.filter(Boolean).map((entry) => {
    const [sha, parents, ...fields] = entry.split("\x01");
    const person = ([name, email, date]) => ({ name, email, date });
    const commit = { author: person(fields), committer: person(fields.slice(3)), message: fields.at(-1).trimEnd() };
    const accounts = { author: accountOf(hub, commit.author), committer: accountOf(hub, commit.committer) };
    return { sha, parents: parents.split(" ").map((parent) => ({ sha: parent })), commit, ...accounts };
  });
}

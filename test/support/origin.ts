// A real bare repository, with a clone in which people work.
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { git, temporaryFolder } from "./process.ts";
import { folderAt, world } from "./world.ts";

export const ON_BRANCH = { state: { branch: "totango-state" } };
/** In the bare repository: a line for each push to a branch, for GitHub's stand-in to read. Nobody asks it about the state. */
export const PUSH_LOG = "pushes.log";

const LOG_PUSHES = `while read before after ref; do
  case $ref in
    refs/heads/${ON_BRANCH.state.branch}) ;;
    refs/heads/*) echo $before $after $ref $HUMAN >>${PUSH_LOG} ;;
  esac
done`;
const PROTECT_DEFAULT_BRANCH = `[ -n "$HUMAN" ] && exit 0
read _ default <HEAD
[ "$1" = "$default" ] && exit 1`;

function writeHook(bare, name, script) {
  mkdirSync(join(bare, "hooks"), { recursive: true });
  writeFileSync(join(bare, "hooks", name), `#!/bin/sh\n${script}\nexit 0\n`, { mode: 0o755 });
}

export const logPushes = (bare) => writeHook(bare, "post-receive", LOG_PUSHES);

/** A new, empty repository whose origin is `bare`. */
function initWithOrigin(dir, bare) {
  git(dir, "init", "--initial-branch=main");
  const remote = `[remote "origin"]\nurl = file://${bare}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
  appendFileSync(join(dir, ".git/config"), remote);
}

/** A shallow, detached checkout with no identity, as a runner makes. Returns its folder. */
export function checkOut(bare, ref) {
  const dir = temporaryFolder();
  initWithOrigin(dir, bare);
  git(dir, "fetch", "--depth=1", "origin", ref);
  git(dir, "checkout", "--detach", "FETCH_HEAD");
  return dir;
}

export async function repository({ users = {}, config = {}, sandbox } = {}) {
  const w = await world({ users, config: { ...ON_BRANCH, ...config }, sandbox });
  const bare = temporaryFolder();
  git(bare, "init", "--bare", "--initial-branch=main");
  initWithOrigin(w.dir, bare);
  const origin = {
    bare,
    git: (...args) => git(w.dir, ...args),
    commit(message = "Change people") {
      git(w.dir, "add", "--all");
      git(w.dir, "commit", "--allow-empty", "-m", message);
      return git(w.dir, "rev-parse", "HEAD");
    },
    push(message?) {
      const commit = origin.commit(message);
      git(w.dir, "push", "origin", "HEAD");
      return commit;
    },
    /** Like a protected main, it refuses CI whatever else `script` refuses. */
    refuse: (script = "") => writeHook(bare, "update", `${PROTECT_DEFAULT_BRANCH}\n${script}`),
    checkout: (ref = "HEAD") => folderAt(checkOut(bare, ref), w.sandbox.url),
    branchState: () => JSON.parse(git(bare, "show", "totango-state:totango.state.json")),
  };
  logPushes(bare);
  origin.refuse();
  origin.push("Start");
  return Object.assign(w, origin);
}

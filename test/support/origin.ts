// A real bare repository, with a clone in which people work.
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { git, temporaryFolder } from "./process.ts";
import { folderAt, world } from "./world.ts";

export const ON_BRANCH = { state: { branch: "totango-state" } };

export async function repository({ users = {}, config = {}, sandbox } = {}) {
  const w = await world({ users, config: { ...ON_BRANCH, ...config }, sandbox });
  const bare = temporaryFolder();
  git(bare, "init", "--bare", "--initial-branch=main");
  git(w.dir, "init", "--initial-branch=main");
  git(w.dir, "remote", "add", "origin", `file://${bare}`);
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
    refuse(script = "") {
      const hook = join(bare, "hooks/update");
      writeFileSync(
        hook,
        `#!/bin/sh\n[ -n "$HUMAN" ] && exit 0\n[ "$1" = refs/heads/main ] && exit 1\n${script}\nexit 0\n`,
      );
      chmodSync(hook, 0o755);
    },
    /** A shallow, detached checkout with no identity, as a runner makes. */
    checkout(ref = "main") {
      const dir = temporaryFolder();
      git(dir, "init");
      git(dir, "remote", "add", "origin", `file://${bare}`);
      git(dir, "fetch", "--depth=1", "origin", ref);
      git(dir, "checkout", "--detach", "FETCH_HEAD");
      return folderAt(dir, w.sandbox.url);
    },
    branchState: () => JSON.parse(git(bare, "show", "totango-state:totango.state.json")),
  };
  origin.refuse();
  origin.push("Start");
  return Object.assign(w, origin);
}

// Adding commits to a branch with git's plumbing, which needs no checkout, no identity and no force.
import type { Repository } from "../../lib/git/repository.ts";
import { quotePath } from "../../lib/git/run.ts";

/** A job knows its own commits by this. */
export const COMMITTER = "totango-gitops";
const EMAIL = "totango-gitops@localhost";
/** For the reflog. */
const IDENTITY = { GIT_COMMITTER_NAME: COMMITTER, GIT_COMMITTER_EMAIL: EMAIL };

/** With thousands of people, git spends longer squeezing the state than sending it. The server repacks later. */
const settings = ["core.compression=1", "core.bigFileThreshold=2m"];
/** A push sends a pack's content as it is, where a loose object would be compressed again. */
const importSettings = [...settings, "fastimport.unpackLimit=0", "core.ignoreCase=false"];
/** fast-import wants a ref for each commit. This one is reset before it is ever written. */
const UNWRITTEN_REF = "refs/totango-gitops/import";

/** null removes a file. */
type FileContents = Map<string, string | Buffer | null>;

/** Content goes by its length, so nothing in it can be taken for a command. */
function data(content: string | Buffer) {
  const bytes = Buffer.from(content);
  return [`data ${bytes.length}\n`, bytes, "\n"];
}

function fileCommand(path: string, content: string | Buffer | null) {
  return content === null ? [`D ${quotePath(path)}\n`] : [`M 100644 inline ${quotePath(path)}\n`, ...data(content)];
}

/** A commit on top of `parent` in which these paths have this content. `git help fast-import` has the format. */
export function makeCommit({ git }: Repository, parent: string | undefined, files: FileContents, message: string) {
  const input = [
    `commit ${UNWRITTEN_REF}\nmark :1\ncommitter ${COMMITTER} <${EMAIL}> now\n`,
    ...data(message.endsWith("\n") ? message : `${message}\n`),
    parent ? `from ${parent}\n` : "",
    ...[...files].flatMap(([path, content]) => fileCommand(path, content)),
    `\nget-mark :1\nreset ${UNWRITTEN_REF}\n\ndone\n`,
  ];
  return git(["fast-import", "--quiet", "--done", "--date-format=now", "--depth=0"], {
    input,
    settings: importSettings,
  });
}

/** Fails unless the branch is still at `parent`, which is what makes the lock safe. */
export async function publish(repository: Repository, branch: string, commit: string, parent: string | undefined) {
  const ref = `refs/heads/${branch}`;
  if (!repository.hasOrigin) return repository.git(["update-ref", ref, commit, parent ?? ""], { env: IDENTITY });
  // A pre-push hook is meant for people's code, and would run on every renewal of the lock.
  const plainly = ["--quiet", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];
  return repository.git(["push", ...plainly, "origin", `${commit}:${ref}`], { env: IDENTITY, settings });
}

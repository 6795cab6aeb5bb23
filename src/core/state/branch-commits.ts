// Adding commits to a branch with git's plumbing, which needs no checkout, no identity and no force.
import type { Repository } from "../../lib/git/repository.ts";
import { quotePath } from "../../lib/git/run.ts";

const COMMITTER = "totango-gitops";
/** The address of GitHub's Actions bot. A commit whose address belongs to no account can need an extra approval. */
const EMAIL = "41898282+github-actions[bot]@users.noreply.github.com";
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

/** Fails unless `ref` is still at `parent`, which is what makes the lock safe. `copy` is set whatever it held. */
export async function publish(repository: Repository, ref: string, commit: string, parent?: string, copy?: string) {
  if (!repository.hasOrigin) {
    const input = `update ${ref} ${commit} ${parent ?? '""'}\n${copy ? `update ${copy} ${commit}\n` : ""}`;
    return repository.git(["update-ref", "--stdin"], { input, env: IDENTITY });
  }
  // A pre-push hook is meant for people's code, and would run on every renewal of the lock.
  const plainly = ["--quiet", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];
  const refspecs = [`${commit}:${ref}`, ...(copy ? [`+${commit}:${copy}`] : [])];
  return repository.git(["push", ...plainly, "origin", ...refspecs], { env: IDENTITY, settings });
}

// `init --check`. GitHub folds the copy in a pull request, and nobody could read it all, so a reviewer compares it.
import { plain } from "../../../core/output/escape.ts";
import { paragraphs, titled } from "../../../core/output/text.ts";
import { EXIT } from "../../../core/terminal/command.ts";
import { print } from "../../../core/terminal/output.ts";
import { Failure } from "../../../lib/problem.ts";
import {
  ACTION_FOLDER,
  actionFolderFiles,
  isRunFromCopy,
  LOCAL_ACTION,
  ownVersion,
  readManifest,
} from "./action-folder.ts";
import { type FileChange, rewrite } from "./changes.ts";
import { obsoleteFiles } from "./upgrade.ts";

export const CHECK_COPY = "node ../totango-gitops/dist/cli.js init --check";

const WORDS: Partial<Record<FileChange["action"], string>> = { created: "missing", removed: "added" };

export function checkCopy(): number {
  const { version, fingerprints, runsOn } = readManifest();
  if (isRunFromCopy())
    throw new Failure("a copy cannot check itself", `Use your own clone of totango-gitops: \`${CHECK_COPY}\`.`);
  if (version !== ownVersion()) {
    const remedy = "Run this at the top of the repository of people, with a build of the version that it has.";
    throw new Failure(`${ACTION_FOLDER} holds ${version ?? "no version"}, and this is ${ownVersion()}`, remedy);
  }
  const expected = actionFolderFiles({ fingerprints, runsOn });
  const found = [...[...expected].flatMap(rewrite), ...obsoleteFiles(expected, LOCAL_ACTION)];
  const lines = found.map(({ action, file }) => plain(`${(WORDS[action] ?? "changed").padEnd(7)}  ${file}`));
  if (lines.length === 0) print(`${ACTION_FOLDER} is the same as this build of version ${version}.\n`);
  else print(paragraphs([titled(`Do not merge this. ${ACTION_FOLDER} differs from this build:`, lines)]));
  return lines.length === 0 ? EXIT.done : EXIT.differences;
}

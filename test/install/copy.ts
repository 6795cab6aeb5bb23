import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { BARE_ENV, git, ROOT, start, temporaryFolder } from "../support/process.ts";

/** npm needs the machine's registry and proxy settings, but not those that an outer `npm run` adds. */
export const NPM_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local_prefix|command)|^(TOTANGO|GITHUB)_/.test(name),
    ),
  ),
  PATH: BARE_ENV.PATH,
};

export async function succeed(cwd, command, ...args) {
  const result = await start(command, args, { cwd, env: NPM_ENV });
  expect(result.code, result.all).toBe(0);
  return result;
}

/** The project as a new clone would have it, with the work tree's edits: no node_modules, nothing built. */
export function freshCopy() {
  const copy = temporaryFolder();
  for (const file of git(ROOT, "ls-files", "--cached", "--others", "--exclude-standard").split("\n")) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  git(copy, "init");
  git(copy, "add", "--all");
  git(copy, "commit", "-m", "Copy");
  return copy;
}

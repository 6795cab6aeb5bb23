import { readFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND_GROUPS } from "../../src/cli/commands.ts";
import { listFiles } from "../../src/lib/files.ts";
import { ROOT } from "../support/process.ts";

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

const DOCS = listFiles(`${ROOT}/docs`).flatMap((path) => (path.endsWith(".md") ? `docs/${path}` : []));
export const PAGES = ["README.md", "CONTRIBUTING.md", "SECURITY.md", "CHANGELOG.md", ...DOCS];
export const USERS_PAGES = ["README.md", ...DOCS.filter((path) => !/^docs\/(reference|internals)\//.test(path))];

/** Each match in each page, as the page followed by the groups. */
export const inPages = (pattern, pages = PAGES) =>
  pages.flatMap((page) => [...read(page).matchAll(pattern)].map(([, ...groups]) => [page, ...groups]));

export const COMMANDS = Object.values(COMMAND_GROUPS)
  .flat()
  .map(({ parent, usage, flags, formats }) => ({
    usage: parent ? `${parent.name} ${usage}` : usage,
    name: [parent?.name ?? [], usage.split(" ")[0]].flat().join(" "),
    flags: [...flags.map(([syntax]) => /--[\w-]+/.exec(syntax)[0]), ...(formats ? ["--format"] : [])],
  }));

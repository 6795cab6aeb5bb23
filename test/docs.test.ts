import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COMMAND_GROUPS } from "../src/cli/commands.ts";
import { parseConfig } from "../src/core/config/config.ts";
import { parseUserFiles } from "../src/core/users/user-files.ts";
import { ROOT } from "./support/process.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(`${ROOT}/docs`).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const inPages = (pattern) =>
  PAGES.flatMap((page) => [...read(page).matchAll(pattern)].map(([, ...groups]) => [page, ...groups]));

test("every YAML example is a valid user file or config", () => {
  const examples = inPages(/^```yaml\n(.*?)^```/gms);
  expect(examples.length).toBeGreaterThan(8);
  const context = { config: parseConfig("", "totango.yaml").config, today: "2027-01-01" };
  for (const [page, text] of examples) {
    const { problems } = text.startsWith("userName")
      ? parseUserFiles([page], () => text, context)
      : parseConfig(text, page);
    expect(problems.filter(({ severity }) => severity === "error")).toEqual([]);
  }
});

test("every link leads somewhere", () => {
  for (const [page, path, anchor] of inPages(/(?:\]\(|src=")([^)#":]+)(?:#([\w-]+))?[)"]/g)) {
    const target = join(dirname(page), path);
    expect(existsSync(join(ROOT, target)), `${page}: ${path}`).toBe(true);
    if (anchor) expect(read(target).toLowerCase()).toContain(`# ${anchor.replaceAll("-", " ")}\n`);
  }
});

test("the reference names every command, flag and key", () => {
  const keysOf = ({ properties = {} }) =>
    Object.entries(properties).flatMap(([key, schema]) => [key, ...keysOf(schema)]);
  const keys = ["user", "config"].flatMap((name) => keysOf(JSON.parse(read(`schemas/${name}.schema.json`))));
  const flags = Object.values(COMMAND_GROUPS)
    .flat()
    .flatMap(({ flags }) => flags)
    .map(([usage]) => /--[\w-]+/.exec(usage)[0]);
  const commands = Object.values(COMMAND_GROUPS)
    .flat()
    .filter(({ parent }) => !parent)
    .map(({ usage }) => `| \`${usage.split(" ")[0]}`);
  expect([...keys, ...flags, ...commands].filter((word) => !read("docs/reference.md").includes(word))).toEqual([]);
});

test("the lockfile names no registry", () => {
  expect(read("package-lock.json")).not.toContain('"resolved"');
});

import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { parseConfig } from "../../src/core/config/config.ts";
import { parseUserFiles } from "../../src/core/users/user-files.ts";
import { ROOT } from "../support/process.ts";
import { COMMANDS, inPages, PAGES, read } from "./pages.ts";

const links = inPages(/(?:\]\(|src=")([^)#":]*)(?:#([\w-]+))?[)"]/g).map(([page, path, anchor]) => ({
  page,
  target: path ? posix.join(posix.dirname(page), path) : page,
  anchor,
}));

/** As GitHub makes them from headings. */
const anchorsIn = (page) =>
  inPages(/^#+ (.*)$/gm, [page]).map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every YAML example is a valid user file or config", () => {
  const examples = inPages(/^ *```yaml\n(.*?)^ *```/gms);
  expect(examples.length).toBeGreaterThan(8);
  const context = { config: parseConfig("roles: { csm: { title: CSM } }", "totango.yaml").config, today: "2027-01-01" };
  for (const [page, text] of examples) {
    const { problems } = /^userName/m.test(text)
      ? parseUserFiles([page], () => text, context)
      : parseConfig(text, page);
    expect(problems.filter(({ severity }) => severity === "error")).toEqual([]);
  }
});

test("every link leads somewhere, and every page can be reached from the README", () => {
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(ROOT, target)) || (anchor && !anchorsIn(target).includes(anchor));
  expect(links.filter(isBroken)).toEqual([]);

  const reached = new Set(["README.md"]);
  for (const from of reached) for (const { page, target } of links) if (page === from) reached.add(target);
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([]);
});

test("the reference lists exactly the real commands and their flags", () => {
  const common = ["--config", "--today", "--sandbox", "--format"];
  const rows = inPages(/^\| `([a-z][^`]*)` \|[^|\n]+\|([^|\n]*)\|$/gm, ["docs/reference/commands.md"]);
  const documented = rows.map(([, usage, flags]) => [usage, (flags.match(/--[\w-]+/g) ?? []).sort()]);
  const real = COMMANDS.map(({ usage, flags }) => [usage, flags.filter((flag) => !common.includes(flag)).sort()]);
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(real));
});

test.each([
  ["user", "user-files"],
  ["config", "config"],
])("the reference names every key of %s.schema.json", (schema, page) => {
  const keysOf = ({ properties = {} }) => Object.entries(properties).flatMap(([key, child]) => [key, ...keysOf(child)]);
  const reference = read(`docs/reference/${page}.md`) + read("docs/reference/import.md");
  const keys = keysOf(JSON.parse(read(`schemas/${schema}.schema.json`)));
  expect(keys.filter((key) => !new RegExp(`\\b${key}\\b`).test(reference))).toEqual([]);
});

test("the reference names every input and output of the action", () => {
  const { inputs, outputs } = parse(read("action.yml"));
  const names = [...Object.keys(inputs), ...Object.keys(outputs)];
  expect(names.filter((name) => !read("docs/reference/action.md").includes(`\`${name}\``))).toEqual([]);
});

test("the lockfile names no registry", () => {
  expect(read("package-lock.json")).not.toContain('"resolved"');
});

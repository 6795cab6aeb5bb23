import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/process.ts";

/** A layer may import only from those after it. Biome checks for circles within one. */
const LAYERS = [
  "cli.ts commands action doctor setup workspace import edit audit config roster input",
  "plan apply state totango github terminal render sandbox git system model",
]
  .join(" ")
  .split(" ");
const PURE = ["audit", "plan", "render", "model"];

const layerOf = (path) => path.split("/")[0];
const imports = readdirSync(`${ROOT}/src`, { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .flatMap((file) =>
    [...readFileSync(`${ROOT}/src/${file}`, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, name]) => ({
      file,
      target: name.startsWith(".") ? posix.join(posix.dirname(file), name) : undefined,
      name,
    })),
  );

test("imports point down the layers", () => {
  expect(LAYERS.toSorted()).toEqual(readdirSync(`${ROOT}/src`).sort());
  expect(imports.length).toBeGreaterThan(300);
  expect(
    imports.filter(({ file, target }) => target && LAYERS.indexOf(layerOf(target)) < LAYERS.indexOf(layerOf(file))),
  ).toEqual([]);
});

test("only a command or a workspace starts the sandbox", () => {
  const outsiders = imports.filter(({ file }) => !["commands", "workspace", "sandbox"].includes(layerOf(file)));
  expect(outsiders.filter(({ target }) => target?.startsWith("sandbox/"))).toEqual([]);
});

test("the pure layers reach no file, process or network", () => {
  const isAllowed = ({ target, name }) =>
    target
      ? PURE.includes(layerOf(target)) || /^system\/(digest|schemas)/.test(target)
      : /^(fast-json-patch|csv-stringify)/.test(name);
  expect(imports.filter((each) => PURE.includes(layerOf(each.file)) && !isAllowed(each))).toEqual([]);
});

test("a command stays short enough to read from top to bottom", () => {
  const isCommand = (file) => layerOf(file) === "commands" && file !== "commands/catalog.ts";
  const counts = new Map();
  for (const { file } of imports) if (isCommand(file)) counts.set(file, (counts.get(file) ?? 0) + 1);
  expect([...counts].filter(([, count]) => count > 13)).toEqual([]);
});

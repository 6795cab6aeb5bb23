import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/process.ts";

/** A layer may import only from those after it. Biome checks for circles within one. */
const LAYERS =
  "cli.ts commands config roster input plan apply state totango github terminal render sandbox system model".split(" ");
const PURE = ["plan", "render", "model"];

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
  expect(readdirSync(`${ROOT}/src`).sort()).toEqual(LAYERS.toSorted());
  expect(imports.length).toBeGreaterThan(300);
  expect(
    imports.filter(({ file, target }) => target && LAYERS.indexOf(layerOf(target)) < LAYERS.indexOf(layerOf(file))),
  ).toEqual([]);
});

test("only commands start the sandbox", () => {
  const outsiders = imports.filter(({ file }) => !["commands", "sandbox"].includes(layerOf(file)));
  expect(outsiders.filter(({ target }) => target?.startsWith("sandbox/"))).toEqual([]);
});

test("the pure layers reach no file, process or network", () => {
  const isAllowed = ({ target, name }) =>
    target
      ? PURE.includes(layerOf(target)) || /^system\/(digest|schemas)/.test(target)
      : /^(fast-json-patch|csv-stringify)/.test(name);
  expect(imports.filter((each) => PURE.includes(layerOf(each.file)) && !isAllowed(each))).toEqual([]);
});

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/process.ts";

/** A folder may import only from itself and from those after it. Biome checks for cycles within one. */
const LAYERS = ["cli", "features", "ci", "core", "lib"];
const PURE = /^(core\/(model|grants|plan|output)\/|lib\/(problem|text|collections|invisible|command-line)\.ts)/;

/** Static, side-effect and dynamic imports, re-exports and `require`. A computed name comes back as it is written. */
function importsIn(file, source) {
  const patterns = [
    /^(?:import|export|\}).* from ("[^"]+");$/gm,
    /^import ("[^"]+")/gm,
    /\b(?:import|require)\(\s*([^)\s]+)/g,
  ];
  const written = patterns.flatMap((pattern) => [...source.matchAll(pattern)].map(([, name]) => name));
  return written.map((text) => {
    const name = /^"([^"]+)",?$/.exec(text)?.[1];
    const target = name?.startsWith(".") ? posix.join(posix.dirname(file), name) : undefined;
    return { file, name: name ?? text, target, isComputed: name === undefined };
  });
}

function faultOf({ file, target, isComputed }) {
  if (isComputed) return "cannot be checked";
  if (!target) return undefined;
  const [layer, feature] = file.split("/");
  const [targetLayer, targetFeature] = target.split("/");
  if (LAYERS.indexOf(targetLayer) < LAYERS.indexOf(layer)) return "goes up";
  if (layer === "features" && targetLayer === layer && targetFeature !== feature) return "goes sideways";
  return undefined;
}

const sources = readdirSync(`${ROOT}/src`, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => ({ file, source: readFileSync(`${ROOT}/src/${file}`, "utf8") }));
const imports = sources.flatMap(({ file, source }) => importsIn(file, source));

test("imports point down the five folders, and no feature imports another", () => {
  expect(readdirSync(`${ROOT}/src`).sort()).toEqual(LAYERS.toSorted());
  expect(imports.length).toBeGreaterThan(300);
  expect(imports.filter(faultOf)).toEqual([]);
});

test.each([
  ["core/plan/plan.ts", 'import { run } from "../../ci/job.ts";', "goes up"],
  ["lib/text.ts", 'export type { Plan } from "../core/model/plan.ts";', "goes up"],
  ["lib/text.ts", 'import "../cli/main.ts";', "goes up"],
  ["ci/job.ts", 'await import(\n  "../features/drift/job.ts"\n);', "goes up"],
  ["features/drift/job.ts", 'import {\n  a,\n} from "../review/commands.ts";', "goes sideways"],
  ["features/drift/job.ts", 'const { a } = require("../review/commands.ts");', "goes sideways"],
  ["features/drift/job.ts", "await import(name);", "cannot be checked"],
])("in %s, the check sees that %j %s", (file, source, fault) => {
  expect(importsIn(file, source).map(faultOf)).toEqual([fault]);
});

test("only the list of commands names a feature, so that deleting one takes its folder and its line there", () => {
  const intoFeatures = imports.filter(
    ({ file, target }) => target?.startsWith("features/") && !file.startsWith("features/"),
  );
  expect(new Set(intoFeatures.map(({ file }) => file))).toEqual(new Set(["cli/commands.ts"]));
  const features = readdirSync(`${ROOT}/src/features`).map((name) => `features/${name}/commands.ts`);
  expect(intoFeatures.map(({ target }) => target).sort()).toEqual(features.sort());
});

test("the sandbox and the Totango client share no code, so that tests compare two readings of the API", () => {
  const crosses = ({ file, target }, from, to) => file.startsWith(from) && target?.startsWith(to);
  expect(imports.filter((each) => crosses(each, "core/sandbox/", "core/totango/"))).toEqual([]);
  const users = imports.filter((each) => crosses(each, "", "core/sandbox/"));
  expect(users.filter(({ file }) => !/^(cli|core\/(workspace|sandbox))\//.test(file))).toEqual([]);
});

test("the model, the planner and the output reach no file, process or network", () => {
  const isAllowed = ({ target, name }) =>
    target ? PURE.test(target) : /^(ajv|fast-json-patch|#validators|node:module|node:util)/.test(name);
  const pure = imports.filter(({ file }) => file.startsWith("core/") && PURE.test(file));
  expect(pure.filter((each) => !isAllowed(each))).toEqual([]);
});

test("no export can change, since the bundle copies each export once", () => {
  const changing = sources.filter(({ source }) => /^export (let|var) /m.test(source));
  expect(changing.map(({ file }) => file)).toEqual([]);
});

test("the architecture page names only files that exist, and functions that are in them", () => {
  const page = readFileSync(`${ROOT}/docs/internals/architecture.md`, "utf8");
  const paths = [...page.matchAll(/`([\w.-]+\/[\w./-]*)`/g)].map(([, path]) => path);
  const exists = (path) => existsSync(`${ROOT}/src/${path}`) || existsSync(`${ROOT}/${path}`);
  const isInCi = (path) => existsSync(`${ROOT}/src/ci/${path}`);
  expect(paths.filter((path) => !exists(path) && !isInCi(path))).toEqual([]);

  const named = [...page.matchAll(/`(\w+)` in\s+`([\w/-]+\.ts)`/g)].map(([, name, file]) => ({ name, file }));
  const isDeclared = ({ name, file }) =>
    new RegExp(`(function|type) ${name}\\b`).test(readFileSync(`${ROOT}/src/${file}`, "utf8"));
  expect(named.length).toBeGreaterThan(10);
  expect(named.filter((each) => !isDeclared(each))).toEqual([]);
});

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { listFiles } from "../../src/lib/files.ts";
import { ROOT, start, temporaryFolder } from "../support/process.ts";
import { folderAt } from "../support/world.ts";

const read = (path) => readFileSync(`${ROOT}/${path}`, "utf8");
const FILES = listFiles(`${ROOT}/dist`);

/** The bundle by itself, in a folder with no node_modules above it. */
function alone(change = (code) => code) {
  const w = folderAt(temporaryFolder());
  for (const file of FILES) w.write(`tool/${file}`, change(read(`dist/${file}`)));
  return { ...w, node: (...args) => start(process.execPath, args, { cwd: w.dir, env: w.env }) };
}

test("the bundle needs nothing but Node, and survives a checkout that turns its line ends to CRLF", async () => {
  const w = alone((code) => code.replaceAll("\n", "\r\n"));
  // The sheet needs the libraries that are loaded late.
  w.write("users/ana.yaml", "userName: ana@example.com\ntitle: Lead\nlicense: [spark]\n");
  w.write("people.csv", Buffer.from("Email,First name,License\nrene@example.com,René,spark\n", "latin1"));
  expect(await w.node("tool/cli.js", "import", "--csv", "people.csv")).toMatchObject({ code: 0 });
  const { stdout } = await w.node("tool/cli.js", "apply", "--sandbox", "--yes");
  expect(stdout).toMatch(/"Lead".*René.*Apply complete: 2 done/s);
});

test("every library and module loads by itself", async () => {
  const libraries = FILES.filter((file) => /^(vendor|modules)\//.test(file));
  expect(libraries).toEqual(expect.arrayContaining(["vendor/octokit.cjs", "vendor/undici.cjs", "vendor/yaml.cjs"]));
  const script = libraries.map((file) => `require("./tool/${file}");`).join("");
  expect(await alone().node("-e", script)).toMatchObject({ code: 0, stderr: "" });
});

test("the program is plain code: not minified, never evaluated from text, and with no path of the machine", () => {
  const own = FILES.filter((file) => file === "cli.js" || file.startsWith("modules/"));
  const program = own.map((file) => read(`dist/${file}`)).join("");
  expect(program).toContain("function makePlan(");
  expect(program).not.toMatch(/\beval\(|new Function\(|"node:vm"/);
  expect(FILES.filter((file) => read(`dist/${file}`).includes(ROOT))).toEqual([]);
});

test("the copy that init writes lists each bundled library with its version, and can write the same copy again", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init");
  const { dependencies } = JSON.parse(w.read(".github/totango-gitops/package.json"));
  for (const name of ["ajv", "undici", "yaml", "@octokit/core"]) {
    expect(dependencies[name], name).toBe(JSON.parse(read(`node_modules/${name}/package.json`)).version);
  }

  const other = folderAt(temporaryFolder());
  await start(process.execPath, [w.path(".github/totango-gitops"), "init"], { cwd: other.dir, env: other.env });
  const files = listFiles(w.dir);
  expect(listFiles(other.dir)).toEqual(files);
  expect(files.filter((file) => w.read(file) !== other.read(file))).toEqual([]);
});

test("the licences of the libraries, and of theirs, come with it", () => {
  const licences = read("dist/LICENSES.txt");
  for (const name of ["ajv", "commander", "undici", "yaml", "@octokit/core"]) expect(licences).toContain(`\n${name} `);
  for (const file of ["LICENSE", "node_modules/yaml/LICENSE"]) expect(licences).toContain(read(file).trim());
});

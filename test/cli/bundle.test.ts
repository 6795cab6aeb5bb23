import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { thriftyPattern } from "../../scripts/validators.ts";
import { CLI, ROOT, start, temporaryFolder } from "../support/process.ts";
import { folderAt } from "../support/world.ts";

const read = (path) => readFileSync(`${ROOT}/${path}`, "utf8");

/** The bundle by itself, in a folder with no node_modules above it. */
function alone(change = (code) => code) {
  const w = folderAt(temporaryFolder());
  w.write("tool.cjs", change(readFileSync(CLI, "utf8")));
  return { ...w, node: (...args) => start(process.execPath, args, { cwd: w.dir, env: w.env }) };
}

test("the bundle needs nothing beside it, and survives a checkout that turns its line ends to CRLF", async () => {
  const w = alone((code) => code.replaceAll("\n", "\r\n"));
  // The folded title needs the full parser, and the sheet the legacy code pages.
  w.write("users/ana.yaml", "userName: ana@example.com\ntitle: >-\n  Lead\nlicense: [spark]\n");
  w.write("people.csv", Buffer.from("Email,First name,License\nrene@example.com,René,spark\n", "latin1"));
  expect(await w.node("tool.cjs", "import", "--csv", "people.csv")).toMatchObject({ code: 0 });
  const { stdout } = await w.node("tool.cjs", "apply", "--sandbox", "--yes");
  expect(stdout).toMatch(/"Lead".*René.*Apply complete: 2 done/s);
});

test("every part of the bundle loads by itself", async () => {
  const loadAll = `for (const [kind, name] of Object.keys(PACKED).map((key) => key.split(" ")))
    if (kind === "module" && requirePacked(name)) console.log(name);`;
  const w = alone((code) => `${code}\n${loadAll}`);
  const { stdout, code } = await w.node("tool.cjs", "--version");
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^octokit$.*^undici$.*^yaml$/ms)]);
});

test("the licences of the libraries, and of theirs, come with it", () => {
  const licences = read("dist/LICENSES.txt");
  for (const name of ["ajv", "commander", "undici", "yaml", "@octokit/core"]) expect(licences).toContain(`\n${name} `);
  for (const file of ["LICENSE", "node_modules/yaml/LICENSE"]) expect(licences).toContain(read(file).trim());
});

test("a validator's short cut for ASCII agrees with each pattern of the schemas", () => {
  const patterns = new Set<string>();
  for (const name of ["user", "config", "state", "plan"]) {
    JSON.parse(read(`schemas/${name}.schema.json`), (key, value) => {
      if (key === "pattern") patterns.add(value);
      return value;
    });
  }
  const odd = fc.oneof(fc.string({ maxLength: 1 }), fc.constantFrom("é", "\u200b", "\n", "٣"));
  const part = fc.tuple(fc.stringMatching(/^[a-zA-Z0-9]{0,3}$/), odd).map((pieces) => pieces.join(""));
  const address = fc.tuple(part, part, part).map(([local, host, top]) => `${local}@${host}.${top}`);
  for (const pattern of patterns) {
    const [thrifty, plain] = [thriftyPattern(pattern, "u"), new RegExp(pattern, "u")];
    fc.assert(
      fc.property(fc.oneof(address, part), (text) => thrifty.test(text) === plain.test(text)),
      { seed: 1, numRuns: 1000 },
    );
  }
});

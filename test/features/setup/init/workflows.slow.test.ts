// GitHub's language service takes seconds to load.
import { readFileSync } from "node:fs";
import { validate } from "@actions/languageservice";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { parse } from "yaml";
import { git, ROOT, temporaryFolder } from "../../../support/process.ts";
import { folderAt } from "../../../support/world.ts";
import { filesIn } from "./folder.ts";

let checked = 0;

/** The service caches by URI, and calls some errors warnings, so each text gets a new URI and everything counts. */
async function diagnose(path, text) {
  const diagnostics = await validate(TextDocument.create(`file:///repository${++checked}/${path}`, "yaml", 1, text));
  return diagnostics.map(({ message }) => message);
}

async function expectValid(root, path) {
  const text = readFileSync(`${root}/${path}`, "utf8");
  expect(await diagnose(path, text), path).toEqual([]);
  const { jobs = {}, runs, permissions } = parse(text);
  if (!runs) expect(Object.values(permissions)).not.toContain("write");
  for (const job of Object.values(jobs)) expect(job["timeout-minutes"], path).toBeGreaterThan(0);
  for (const step of runs?.steps ?? Object.values(jobs).flatMap(({ steps }) => steps)) {
    // The language service does not look for this.
    expect(step.run ?? "", path).not.toContain("${{");
    expect(step.uses ?? "./", path).toMatch(/^\.\/|@[0-9a-f]{40}$/);
  }
}

test.each([...filesIn(ROOT), "action.yml"])("%s passes GitHub's language service, and is pinned", (path) =>
  expectValid(ROOT, path),
);

const PINNED = `example/totango-gitops@${"a".repeat(40)}`;

test.each([
  ["init", "./.github/totango-gitops"],
  [`init --action ${PINNED}`, PINNED],
])("%s writes this repository's workflows, with the action named", async (line, action) => {
  const w = folderAt(temporaryFolder());
  await w.run(line);
  expect(filesIn(w.dir)).toEqual(filesIn(ROOT).filter((path) => path.includes("/totango-")));
  for (const path of filesIn(w.dir)) {
    await expectValid(w.dir, path);
    const template = readFileSync(`${ROOT}/${path}`, "utf8");
    expect(w.read(path)).toBe(template.replaceAll("uses: ./\n", `uses: ${action}\n`));
  }
  expect(w.has(".github/totango-gitops")).toBe(action !== PINNED);
});

test("the action that init writes has the root action's inputs and outputs, and is marked as generated", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init");
  const path = ".github/totango-gitops/action.yml";
  expect(await diagnose(path, w.read(path))).toEqual([]);
  const written = parse(w.read(path));
  const root = parse(readFileSync(`${ROOT}/action.yml`, "utf8"));
  expect(written).toMatchObject({ inputs: root.inputs, runs: { using: "node24" } });
  expect(Object.keys(written.outputs)).toEqual(Object.keys(root.outputs));
  git(w.dir, "init");
  expect(git(w.dir, "check-attr", "linguist-generated", `.github/totango-gitops/${written.runs.main}`)).toMatch(
    /true$/,
  );
});

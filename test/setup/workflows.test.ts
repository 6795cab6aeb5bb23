import { readdirSync, readFileSync } from "node:fs";
import { validate } from "@actions/languageservice";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { parse } from "yaml";
import { ROOT, temporaryFolder } from "../support/process.ts";
import { folderAt } from "../support/world.ts";

let checked = 0;

/** The service caches by URI, and calls some errors warnings, so each text gets a new URI and everything counts. */
async function complaints(path, text) {
  const diagnostics = await validate(TextDocument.create(`file:///repository${++checked}/${path}`, "yaml", 1, text));
  return diagnostics.map(({ message }) => message);
}

const filesIn = (root) => readdirSync(`${root}/.github/workflows`).map((name) => `.github/workflows/${name}`);

async function expectSound(root, path) {
  const text = readFileSync(`${root}/${path}`, "utf8");
  expect(await complaints(path, text), path).toEqual([]);
  const { jobs = {}, runs, permissions } = parse(text);
  if (!runs) expect(Object.values(permissions)).not.toContain("write");
  for (const job of Object.values(jobs)) expect(job["timeout-minutes"], path).toBeGreaterThan(0);
  for (const step of runs?.steps ?? Object.values(jobs).flatMap(({ steps }) => steps)) {
    // The language service does not look for this.
    expect(step.run ?? "", path).not.toContain("${{");
    expect(step.uses ?? "./", path).toMatch(/^\.\/$|@[0-9a-f]{40}$/);
  }
}

test.each([...filesIn(ROOT), "action.yml"])("%s passes GitHub's language service, and is pinned", (path) =>
  expectSound(ROOT, path),
);

test("the service does notice a fault in each kind of file", async () => {
  const broken = (path, from, to) => complaints(path, readFileSync(`${ROOT}/${path}`, "utf8").replace(from, to));
  expect(await broken(".github/workflows/totango-plan.yml", "runs-on", "runs-in")).not.toEqual([]);
  expect(await broken("action.yml", "shell: bash", "shel: bash")).not.toEqual([]);
});

test.each(["init", `init --action example/totango-gitops@${"a".repeat(40)}`])(
  "%s writes this repository's workflows, with the action named",
  async (line) => {
    const w = folderAt(temporaryFolder());
    await w.run(line);
    expect(filesIn(w.dir).length).toBe(3);
    for (const path of filesIn(w.dir)) {
      await expectSound(w.dir, path);
      expect(w.read(path)).not.toContain("uses: ./");
      expect(w.read(path).replace(/uses: \S+totango-gitops\S+/, "uses: ./")).toBe(
        readFileSync(`${ROOT}/${path}`, "utf8"),
      );
    }
  },
);

test("the plan workflow is given no secret, and an apply is never cancelled", () => {
  const text = (name) => readFileSync(`${ROOT}/.github/workflows/totango-${name}.yml`, "utf8");
  expect(text("plan")).not.toMatch(/secrets|environment|pull_request_target/);
  expect(parse(text("apply"))).toMatchObject({
    concurrency: { "cancel-in-progress": false },
    jobs: { apply: { environment: "totango" } },
  });
});

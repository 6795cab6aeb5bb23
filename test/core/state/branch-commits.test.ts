import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { makeCommit } from "../../../src/core/state/branch-commits.ts";
import { listTree, openRepository } from "../../../src/lib/git/repository.ts";
import { git, temporaryFolder } from "../../support/process.ts";

test("a commit takes any path, content and message as text, and changes nothing else in the clone", async () => {
  const folder = temporaryFolder();
  git(folder, "init");
  git(folder, "config", "core.ignoreCase", "true");
  for (const name of ["Kept", "removed"]) writeFileSync(`${folder}/${name}`, name);
  git(folder, "add", "--all");
  git(folder, "commit", "-m", "Start");
  const parent = git(folder, "rev-parse", "HEAD");
  const refs = git(folder, "for-each-ref");
  const repository = await openRepository(folder);
  const commands = `é\ndone\nreset refs/heads/other\nfrom ${parent}\nD Kept\n`;
  const paths = ["kept", "a folder/José.yaml", '"quoted" \\ name', "two\nD Kept"];
  const files = new Map([...paths.map((path) => [path, commands]), ["removed", null], ["never there", null]]);

  const commit = await makeCommit(repository, parent, files, commands);

  expect([...(await listTree(repository, commit, [])).keys()].sort()).toEqual(["Kept", ...paths].sort());
  for (const path of paths) expect(git(folder, "show", `${commit}:${path}`), path).toBe(commands.trim());
  expect(git(folder, "log", "-1", "--format=%P %cn %B", commit)).toBe(`${parent} totango-gitops ${commands.trim()}`);
  expect(git(folder, "for-each-ref"), "the refs").toBe(refs);
  expect(git(folder, "status", "--porcelain"), "the work tree and the index").toBe("");
});

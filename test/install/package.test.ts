import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/process.ts";
import { freshCopy, succeed } from "./copy.ts";

async function expectWorks(source) {
  const folder = temporaryFolder();
  writeFileSync(`${folder}/package.json`, "{}");
  await succeed(folder, "npm", "install", "--no-audit", "--no-fund", source);
  const command = `${folder}/node_modules/.bin/totango-gitops`;
  await succeed(folder, command, "init");
  expect((await succeed(folder, command, "apply", "--sandbox", "--yes")).stdout).toContain("Apply complete: 1 done");
}

test("a new clone starts, and its tarball holds only what it needs, and works", async () => {
  const copy = freshCopy();
  await succeed(copy, "npm", "ci", "--no-audit", "--no-fund");
  expect((await succeed(copy, "npm", "start")).stdout).toContain("Apply complete: 8 done");
  const [{ filename, files }] = JSON.parse((await succeed(copy, "npm", "pack", "--json")).stdout);
  const tops = new Set(files.map(({ path }) => path.split("/")[0]));
  expect([...tops].sort()).toEqual(["LICENSE", "README.md", "dist", "package.json", "schemas"]);
  await expectWorks(`${copy}/${filename}`);
});

test("it installs from a git URL", () => expectWorks(`git+file://${freshCopy()}`));

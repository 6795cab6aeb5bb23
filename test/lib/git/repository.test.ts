import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { defaultBranch, openRepository } from "../../../src/lib/git/repository.ts";
import { repository } from "../../support/origin.ts";
import { git } from "../../support/process.ts";

test.each([
  { head: "trunk", branches: ["trunk", "a/HEAD"], expected: "trunk" },
  { head: "never-pushed", branches: ["master", "a/HEAD"], expected: "main" },
])("with origin's HEAD at $head, the default branch is $expected, with its own tip", async (given) => {
  const w = await repository();
  for (const branch of given.branches) w.git("push", "origin", `${w.commit(branch)}:refs/heads/${branch}`);
  git(w.bare, "symbolic-ref", "HEAD", `refs/heads/${given.head}`);
  const found = await defaultBranch(await openRepository(w.dir));
  expect(found).toEqual({ name: given.expected, tip: git(w.bare, "rev-parse", given.expected) });
});

test("a plan in an up-to-date clone asks origin twice: for the state, and for the default branch", async () => {
  const w = await repository({ users: { ana: {} } });
  await w.apply();
  const calls = `${w.bare}/calls`;
  w.git("config", "remote.origin.uploadpack", `echo call >> "${calls}"; git upload-pack`);
  expect(await w.planned()).toEqual([]);
  expect(readFileSync(calls, "utf8")).toBe("call\ncall\n");
});

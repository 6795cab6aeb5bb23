import { expect, test } from "vitest";
import { git, temporaryFolder } from "../support/process.ts";
import { folderAt, openTenant } from "../support/world.ts";

test("init overwrites nothing, and its example never reaches a real tenant", async () => {
  const [w, tenant] = [folderAt(temporaryFolder()), await openTenant()];
  w.write(".gitignore", "mine\n");
  const { stdout } = await w.run(`init --url ${tenant.sandbox.url}/ --action example/totango-gitops@v1`);
  expect(stdout).toMatch(/kept +.gitignore.*What is left to do/s);
  expect([w.read(".gitignore"), w.read("totango.yaml")]).toEqual([
    "mine\n",
    expect.stringContaining(`\ntenant:\n  url: ${tenant.sandbox.url}\n`),
  ]);
  expect((await w.run("init")).stdout).not.toMatch(/created|tenant.url|OWNER_NOT_SET/);
  expect((await w.run("apply --sandbox --yes")).stdout).toContain("created  example.person@example.com");
  git(w.dir, "init");
  expect((await w.apply()).stderr).toContain("applied to the sandbox only");
  expect(tenant.calls).toEqual([]);
});

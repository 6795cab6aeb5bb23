import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { listFiles } from "../../src/lib/files.ts";
import { digest } from "../../src/lib/text.ts";
import { player, playTheLoop } from "../features/setup/init/play.ts";
import { example, startGitHub } from "../support/github.ts";
import { repository } from "../support/origin.ts";
import { ROOT, signal, start, temporaryFolder } from "../support/process.ts";
import { isWrite } from "../support/world.ts";
import { freshCopy, succeed } from "./copy.ts";

async function install(source) {
  const folder = temporaryFolder();
  writeFileSync(`${folder}/package.json`, "{}");
  await succeed(folder, "npm", "install", "--no-audit", "--no-fund", source);
  return { folder, command: `${folder}/node_modules/.bin/totango-gitops` };
}

function bundleIn(project) {
  const digestOf = (file) => digest(readFileSync(`${project}/dist/${file}`, "utf8"));
  return listFiles(`${project}/dist`).map((file) => ({ file, digest: digestOf(file) }));
}

function modulesAbove(folder) {
  const here = existsSync(join(folder, "node_modules")) ? [folder] : [];
  return dirname(folder) === folder ? here : [...here, ...modulesAbove(dirname(folder))];
}

test("from a new clone to a tarball, to init, to a merged user through the action that it wrote", async () => {
  const copy = freshCopy();
  await succeed(copy, "npm", "ci", "--no-audit", "--no-fund");
  expect((await succeed(copy, "npm", "start")).stdout).toContain("Apply complete: 8 done");
  await succeed(ROOT, "npm", "run", "build");
  expect(bundleIn(copy), "a build in another folder gives the same bytes").toEqual(bundleIn(ROOT));
  const [{ filename, files }] = JSON.parse((await succeed(copy, "npm", "pack", "--json")).stdout);
  const tops = new Set(files.map(({ path }) => path.split("/")[0]));
  expect([...tops].sort()).toEqual(["LICENSE", "README.md", "dist", "package.json", "schemas"]);

  const w = await repository();
  const hub = await startGitHub();
  const installed = await install(`${copy}/${filename}`);
  rmSync(w.path("totango.yaml"));
  await succeed(
    w.dir,
    installed.command,
    "init",
    "--url",
    w.sandbox.url,
    "--timezone",
    "Europe/Paris",
    "--owner",
    "it@example.com",
    "--solo",
  );
  for (const folder of [copy, installed.folder]) rmSync(folder, { recursive: true });
  const play = player(w, hub);
  await playTheLoop(w, hub, play);

  const clone = w.checkout();
  expect(modulesAbove(clone.dir)).toEqual([]);
  const byHand = await start("node", [".github/totango-gitops", "history"], { cwd: clone.dir, env: clone.env });
  expect(byHand).toMatchObject({ code: 0, stdout: expect.stringContaining("ana@example.com") });

  w.user("bo");
  w.push();
  const reached = signal();
  w.fault = (call) => isWrite(call) && (reached.give() ?? { instead: "hang" });
  const cancelled = play("apply", "push", example("push"));
  await reached;
  cancelled.child.kill("SIGINT");
  expect(await cancelled).toMatchObject({ code: 1, stderr: expect.stringContaining("interrupted by SIGINT") });
});

test("it installs from a git URL", async () => {
  const { folder, command } = await install(`git+file://${freshCopy()}`);
  await succeed(folder, command, "init");
  expect((await succeed(folder, command, "apply", "--sandbox", "--yes")).stdout).toContain("Apply complete: 1 done");
});

import { writeFileSync } from "node:fs";
import PQueue from "p-queue";
import { expect, test } from "vitest";
import { expectFirstUserMerged, expectSetUp, newCompany, TOKEN } from "../features/setup/bootstrap/company.ts";
import { start, temporaryFolder } from "../support/process.ts";
import { freshCopy, succeed } from "./copy.ts";

async function installFromTarball() {
  const copy = freshCopy();
  await succeed(copy, "npm", "ci", "--no-audit", "--no-fund");
  const [{ filename }] = JSON.parse((await succeed(copy, "npm", "pack", "--json")).stdout);
  const folder = temporaryFolder();
  writeFileSync(`${folder}/package.json`, "{}");
  await succeed(folder, "npm", "install", "--no-audit", "--no-fund", `${copy}/${filename}`);
  return `${folder}/node_modules/.bin/totango-gitops`;
}

/** Kills the run and its children at its call number `last`, to GitHub or Totango. That call is still carried out. */
async function runSetup(program, w, last = Number.POSITIVE_INFINITY) {
  const run = start(program, `setup --yes ${w.flags}`.split(" "), { cwd: w.dir, env: w.env, detached: true });
  const calls = [];
  function onCall(call) {
    if (calls.push(call) === last) process.kill(-run.child.pid, "SIGKILL");
  }
  w.settings.onCall = onCall;
  w.fault = ({ method }) => void onCall(`${method} Totango`);
  return { ...(await run), calls };
}

test("from the packed tarball, setup leads to a merged first user, wherever a first run was killed", async () => {
  const program = await installFromTarball();
  const w = await newCompany();
  const whole = await runSetup(program, w);
  expect(whole.code, whole.all).toBe(0);
  expect(whole.all).not.toContain(TOKEN);
  expectSetUp(w);

  await expectFirstUserMerged(w);

  async function killAndFinish(call, number) {
    const company = await newCompany();
    expect(await runSetup(program, company, number), call).toMatchObject({ signal: "SIGKILL" });
    const second = await runSetup(program, company);
    expect(second.code, `after ${call}\n${second.all}`).toBe(0);
    expectSetUp(company, `after ${call}`);
  }
  // Most of a run is the second that it leaves between two writes to GitHub.
  await new PQueue({ concurrency: 4 }).addAll(whole.calls.map((call, index) => () => killAndFinish(call, index + 1)));
}, 1_800_000);

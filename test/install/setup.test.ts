import { writeFileSync } from "node:fs";
import PQueue from "p-queue";
import { expect, test } from "vitest";
import {
  expectFirstUserMerged,
  expectNothingChanged,
  expectSetUp,
  newCompany,
  TOKEN,
} from "../features/setup/bootstrap/company.ts";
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

async function killAt(program, w, number) {
  const { signal, all } = await runSetup(program, w, number);
  expect(signal, `call ${number}\n${all}`).toBe("SIGKILL");
}

async function finish(program, w, label) {
  const { code, all, calls } = await runSetup(program, w);
  expect(code, `${label}\n${all}`).toBe(0);
  expect(all).not.toContain(TOKEN);
  expectSetUp(w, label);
  return calls;
}

test("from the packed tarball, setup leads to a merged first user, wherever a first run was killed", async () => {
  const program = await installFromTarball();
  const w = await newCompany();
  const calls = await finish(program, w, "the whole run");
  const numbers = calls.map((_, index) => index + 1);
  const writes = numbers.filter((number) => !calls[number - 1].startsWith("GET"));

  // A kill at a read of GitHub leaves what a kill at the write before it does. The import reads Totango between two pushes.
  const readsOfImport = numbers.filter((number) => calls[number - 1].endsWith("Totango") && number > writes[0]);
  async function killBeforeFirstWrite() {
    const untouched = await newCompany();
    await killAt(program, untouched, writes[0] - 1);
    expectNothingChanged(untouched);
  }
  async function killDuringSteps(number) {
    const company = await newCompany();
    await killAt(program, company, number);
    await finish(program, company, `after call ${number}, ${calls[number - 1]}`);
  }
  const duringSteps = [...writes, ...readsOfImport].map((number) => () => killDuringSteps(number));
  // Most of a run is the second that it leaves between two writes to GitHub.
  await new PQueue({ concurrency: 6 }).addAll([killBeforeFirstWrite, ...duringSteps]);

  await expectFirstUserMerged(w);
});

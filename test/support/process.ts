import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli.js");

/** No credentials, proxy or git identity of the machine reaches a test. */
export const BARE_ENV = {
  PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
  GIT_CONFIG_GLOBAL: join(ROOT, "test/support/gitconfig"),
  GIT_CONFIG_NOSYSTEM: "1",
  // A new repository gets no sample hooks, which would be most of its files.
  GIT_TEMPLATE_DIR: "",
};

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "totango-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Starts a program. The returned promise has the child, and what it has printed so far. */
export function start(command, args, options) {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  const ended = new Promise((resolve, reject) => {
    child
      .on("error", reject)
      .on("close", (code, signal) => resolve({ code, signal, ...output, all: output.stdout + output.stderr }));
  });
  return Object.assign(ended, { child, output });
}

export function git(cwd, ...args) {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  return execFileSync("git", [...identity, ...args], { cwd, env: { ...BARE_ENV, HUMAN: "1" }, stdio: "pipe" })
    .toString()
    .trim();
}

/** A promise with its resolve function on it. */
export function signal() {
  let give: (value?: unknown) => void = () => {};
  const given = new Promise((resolve) => {
    give = resolve;
  });
  return Object.assign(given, { give });
}

// Timing whole processes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { SANDBOX_LOGIN } from "../src/sandbox/gate.ts";

export const CLI = resolve("dist/cli.js");
export const RUNS = Number(process.env.RUNS ?? 5);

const scratch = mkdtempSync(join(tmpdir(), "totango-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, "case-"));
export const sibling = (name: string) => resolve(import.meta.dirname, `${name}.js`);

export interface Sample {
  seconds: number;
  mebibytes: number;
}

/** Runs Node, and fails unless it exits with `expectedCode`: a quick error is no result. */
export async function runNode(args: string[], cwd: string, expectedCode = 0): Promise<Sample> {
  const env = { PATH: process.env.PATH, PEAK_FILE: join(scratch, "peak"), TOTANGO_APP_TOKEN: "", ...SIGN_IN };
  const startedAt = performance.now();
  const child = spawn(process.execPath, ["--import", sibling("peak"), ...args], {
    cwd,
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let stderr = "";
  child.stderr.on("data", (chunk) => {
    stderr += chunk;
  });
  const [code] = await once(child, "close");
  const seconds = (performance.now() - startedAt) / 1000;
  if (code !== expectedCode) throw new Error(`${args.join(" ")} exited with ${code}\n${stderr.slice(-2000)}`);
  return { seconds, mebibytes: Number(readFileSync(env.PEAK_FILE, "utf8")) / 1024 };
}

const SIGN_IN = { TOTANGO_USERNAME: SANDBOX_LOGIN.userName, TOTANGO_PASSWORD: SANDBOX_LOGIN.password };

/** Runs the cases in turn, so that a noisy moment falls on all alike, and prints each one's median and peak. */
export async function sideBySide<Name extends string>(
  cases: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample>> {
  const names = Object.keys(cases) as Name[];
  const samples = new Map(names.map((name) => [name, [] as Sample[]]));
  // The first round only warms the file cache.
  for (let round = 0; round <= RUNS; round++) for (const name of names) samples.get(name)?.push(await cases[name]());
  const results = {} as Record<Name, Sample>;
  for (const [name, [, ...taken]] of samples) {
    const seconds = taken.map((sample) => sample.seconds).sort((a, b) => a - b)[Math.floor(taken.length / 2)] as number;
    results[name] = { seconds, mebibytes: Math.max(...taken.map((sample) => sample.mebibytes)) };
    console.log(
      `  ${name.padEnd(52)} ${seconds.toFixed(2).padStart(7)} s ${results[name].mebibytes.toFixed(0).padStart(6)} MiB`,
    );
  }
  return results;
}

export function report(what: string, value: number, target?: { atMost: number } | { atLeast: number }): void {
  const isMet = !target || ("atMost" in target ? value <= target.atMost : value >= target.atLeast);
  const limit = target && ("atMost" in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`);
  console.log(
    `  ${what.padEnd(52)} ${String(Number(value.toFixed(2))).padStart(7)}   ${limit ? `${isMet ? "met" : "MISSED"}: ${limit}` : ""}`.trimEnd(),
  );
  if (!isMet) process.exitCode = 1;
}

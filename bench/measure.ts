// Timing whole processes.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { SANDBOX_LOGIN } from "../src/core/sandbox/gate.ts";

export const CLI = resolve("dist/cli.js");
export const RUNS = Number(process.env.RUNS ?? 5);

const scratch = mkdtempSync(join(tmpdir(), "totango-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, "case-"));
export const sibling = (name: string) => resolve(import.meta.dirname, `${name}.js`);

export function git(cwd: string, ...args: string[]): string {
  const settings = ["-c", "user.name=Bench", "-c", "user.email=bench@example.com", "-c", "gc.auto=0"];
  return execFileSync("git", [...settings, ...args], { cwd, stdio: "pipe", encoding: "utf8" }).trim();
}

/** The release that speed and memory are held to. */
export const BASELINE = "d3d2c86";

/** Builds that release from git's history, the first time that it is asked for. */
export function releasedCli(): string {
  const folder = resolve(".build", BASELINE);
  const cli = join(folder, "dist/cli.js");
  if (existsSync(cli)) return cli;
  mkdirSync(folder, { recursive: true });
  git(".", "archive", `--output=${folder}/source.tar`, BASELINE);
  execFileSync("tar", ["-xf", "source.tar"], { cwd: folder });
  execFileSync("npm", ["ci", "--prefix", folder], { cwd: folder, stdio: "pipe" });
  return cli;
}

export interface Sample {
  seconds: number;
  mebibytes?: number;
}

/** Runs Node, and fails unless it exits with `expectedCode`: a quick error is no result. */
export async function runNode(args: string[], cwd: string, expectedCode = 0, variables = {}): Promise<Sample> {
  const env = {
    PATH: process.env.PATH,
    PEAK_FILE: join(scratch, "peak"),
    TOTANGO_APP_TOKEN: "",
    ...SIGN_IN,
    ...variables,
  };
  const startedAt = performance.now();
  const child = spawn(process.execPath, ["--require", resolve(import.meta.dirname, "peak.cjs"), ...args], {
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

/**
 * Runs the cases in turn, so that a noisy moment falls on all alike, and prints each one's median and peak.
 * Their files were just written, so the file cache is warm from the first round.
 */
export async function sideBySide<Name extends string>(
  cases: Record<Name, () => Promise<Sample>>,
  usualRounds: number,
): Promise<Record<Name, Required<Sample>>> {
  const rounds = process.env.RUNS ? RUNS : usualRounds;
  const names = Object.keys(cases) as Name[];
  const samples = new Map(names.map((name) => [name, [] as Sample[]]));
  for (let round = 0; round < rounds; round++) for (const name of names) samples.get(name)?.push(await cases[name]());
  console.log(`  medians of ${rounds}:`);
  const results = {} as Record<Name, Required<Sample>>;
  for (const [name, taken] of samples) {
    const seconds = taken.map((sample) => sample.seconds).sort((a, b) => a - b)[Math.floor(rounds / 2)] as number;
    const mebibytes = Math.max(...taken.map((sample) => sample.mebibytes ?? 0));
    results[name] = { seconds, mebibytes };
    const memory = mebibytes > 0 ? ` ${mebibytes.toFixed(0).padStart(6)} MiB` : "";
    console.log(`  ${name.padEnd(52)} ${seconds.toFixed(3).padStart(7)} s${memory}`);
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

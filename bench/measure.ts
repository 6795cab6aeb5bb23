// Timing whole processes.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { SANDBOX_LOGIN } from "../src/core/sandbox/gate.ts";
import { figure, printRow } from "./tables.ts";

export const CLI = resolve("dist/cli.js");

/** A smoke run only shows that the benchmark works: each case runs once, with few people. */
const IS_SMOKE = process.argv.includes("--smoke");
export const sizeOf = (size: number) => (IS_SMOKE ? Math.min(size, 100) : size);
export const runsOf = (runs: number) => (IS_SMOKE ? 1 : Number(process.env.RUNS ?? runs));

const scratch = mkdtempSync(join(tmpdir(), "totango-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, "case-"));
export const sibling = (name: string) => resolve(import.meta.dirname, `${name}.js`);

export function git(cwd: string, ...args: string[]): string {
  const settings = ["-c", "user.name=Bench", "-c", "user.email=bench@example.com", "-c", "gc.auto=0"];
  return execFileSync("git", [...settings, ...args], { cwd, stdio: "pipe", encoding: "utf8" }).trim();
}

/** The release that the speed of `plan` is held to. */
export const BASELINE = "178538a";

/** Builds that release from git's history, unless it is there. BASELINE_FOLDER may name a built checkout. */
export function baselineCli(): string {
  const folder = resolve(process.env.BASELINE_FOLDER ?? `.build/${BASELINE}`);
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

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/**
 * Runs the cases in turn, so that a noisy moment falls on all alike, and prints each one's median and peak. A long
 * case evens out noise by itself, and may have `fewerRuns`. The files were just written, so the file cache is warm.
 */
export async function sideBySide<Name extends string>(
  cases: Record<Name, () => Promise<Sample>>,
  usualRuns: number,
  fewerRuns: Partial<Record<NoInfer<Name>, number>> = {},
): Promise<Record<Name, Required<Sample>>> {
  const rounds = (name: Name) => runsOf(fewerRuns[name] ?? usualRuns);
  const names = Object.keys(cases) as Name[];
  const samples = new Map(names.map((name) => [name, [] as Sample[]]));
  for (let round = 0; round < Math.max(...names.map(rounds)); round++) {
    for (const name of names) if (round < rounds(name)) samples.get(name)?.push(await cases[name]());
  }
  const results = {} as Record<Name, Required<Sample>>;
  for (const [name, taken] of samples) {
    const seconds = median(taken.map((sample) => sample.seconds));
    const mebibytes = Math.max(...taken.map((sample) => sample.mebibytes ?? 0));
    results[name] = { seconds, mebibytes };
    const memory: Record<string, string> = mebibytes > 0 ? { "Peak memory": `${Math.round(mebibytes)} MiB` } : {};
    printRow({ Case: name, Time: `${figure(seconds)} s`, ...memory, Runs: String(taken.length) });
  }
  return results;
}

import { spawn } from "node:child_process";
import { Failure } from "../problem.ts";
import { clip } from "../text.ts";
import { gitCall } from "./call.ts";

const TIMEOUT_MS = 120_000;

export interface GitOptions {
  input?: string | Buffer;
  timeoutMs?: number;
  env?: Record<string, string>;
  /** Values of git's config, such as `core.compression=1`, for this command only. */
  settings?: string[];
}

function summarize(stderr: string): string {
  const lines = stderr.split("\n").filter((line) => line.trim() && !line.startsWith("hint:"));
  return clip(
    lines
      .map((line) => line.trim())
      .join(" ")
      .replace(/:\/\/[^/\s]*@/g, "://"),
    400,
  );
}

/** Runs git with no shell, and returns what it printed. */
export function runGit(
  folder: string,
  args: string[],
  { input, env, settings = [], timeoutMs = TIMEOUT_MS }: GitOptions = {},
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const call = gitCall(args, settings, env);
    const child = spawn("git", call.args, { cwd: folder, env: call.env });
    const stdout: Buffer[] = [];
    let stderr = "";
    const fail = (why: string) => reject(new Failure(`git ${args[0]} failed: ${why}`));
    const timer = setTimeout(() => {
      child.kill();
      fail(`no answer in ${timeoutMs / 1000} seconds`);
    }, timeoutMs);
    child.stdout.on("data", (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on("data", (chunk: Buffer) => {
      stderr += chunk;
    });
    // If git stops reading early, its exit code says why.
    child.stdin.on("error", () => {}).end(input);
    child.on("error", (cause) => fail(`${cause.message}; is git installed?`));
    child.on("close", (code) => {
      clearTimeout(timer);
      if (code === 0) resolve(Buffer.concat(stdout));
      else fail(summarize(stderr) || `exit code ${code}`);
    });
  });
}

import { spawn } from "node:child_process";
import { Failure } from "../problem.ts";
import { clip } from "../text.ts";

const TIMEOUT_MS = 120_000;

export interface GitOptions {
  /** A list is sent part by part, which spares a copy of a large whole. */
  input?: string | (string | Buffer)[];
  timeoutMs?: number;
  env?: Record<string, string>;
  /** Values of git's config, such as `core.compression=1`, for this command only. */
  settings?: string[];
}

/** No prompt, no wildcards in paths, no refresh of the index on the side, and errors in the words that we look for. */
const QUIET_AND_LITERAL = {
  GIT_TERMINAL_PROMPT: "0",
  GIT_LITERAL_PATHSPECS: "1",
  GIT_OPTIONAL_LOCKS: "0",
  LANGUAGE: "en",
};

/** The arguments and environment that every call of git gets. */
export function gitCall(args: string[], settings: string[] = [], env: Record<string, string> = {}) {
  // Hooks and credential helpers have no business with Totango's or HR's credentials.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(TOTANGO|HR_EXPORT)_/.test(name));
  // In a container job the checkout belongs to another user. The checkout step trusts it too, but forgets that afterwards.
  const { GITHUB_WORKSPACE } = process.env;
  const all = GITHUB_WORKSPACE ? [...settings, `safe.directory=${GITHUB_WORKSPACE}`] : settings;
  return {
    args: [...all.flatMap((setting) => ["-c", setting]), ...args],
    env: { ...Object.fromEntries(inherited), ...QUIET_AND_LITERAL, ...env },
  };
}

/** Where git reads one path a line, it takes C's quotes. */
export function quotePath(path: string): string {
  return `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

function summarize(stderr: string): string {
  const lines = stderr.split("\n").map((line) => line.trim());
  const text = lines.filter((line) => line && !line.startsWith("hint:")).join(" ");
  const withoutCredentials = text.replace(/:\/\/[^/\s]*@/g, "://");
  return clip(withoutCredentials, 400);
}

/** Runs git with no shell, and returns what it printed. */
export function runGit(
  folder: string,
  args: string[],
  { input = [], env, settings = [], timeoutMs = TIMEOUT_MS }: GitOptions = {},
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
    child.stdin.on("error", () => {});
    for (const part of [input].flat()) child.stdin.write(part);
    child.stdin.end();
    child.on("error", (cause) => fail(`${cause.message}; is git installed?`));
    child.on("close", (code) => {
      clearTimeout(timer);
      if (code === 0) resolve(Buffer.concat(stdout));
      else fail(summarize(stderr) || `exit code ${code}`);
    });
  });
}

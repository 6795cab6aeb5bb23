// A folder of new people, and a sandbox to apply them to. The sandbox runs here, apart from the measured process.
import { rmSync, writeFileSync } from "node:fs";
import type { Call } from "../src/core/sandbox/faults.ts";
import { startSandbox } from "../src/core/sandbox/server.ts";
import { CLI, git, newFolder, runNode } from "./measure.ts";
import { writeUserFiles } from "./user-files.ts";

const UNLIMITED = 100_000_000;

export async function setUp(size: number, store: "file" | "branch", limit = UNLIMITED) {
  const folder = newFolder();
  const origin = newFolder();
  const sandbox = await startSandbox({ rateLimit: { calls: limit } });
  const calls: (Call & { at: number })[] = [];
  sandbox.intercept = (call) => void calls.push(Object.assign(call, { at: performance.now() }));
  writeUserFiles(folder, { size });
  const config = {
    tenant: { url: sandbox.url, requestsPerMinute: limit },
    state: store === "branch" ? { branch: "totango-state" } : {},
    safety: { maxDeactivations: size, maxDeactivationPercent: 100 },
  };
  writeFileSync(`${folder}/totango.yaml`, JSON.stringify(config));
  if (store === "branch") {
    git(origin, "init", "--bare", "--initial-branch=main");
    git(folder, "init", "--initial-branch=main");
    git(folder, "remote", "add", "origin", origin);
    git(folder, "add", "--all");
    git(folder, "commit", "--quiet", "-m", "People");
    git(folder, "push", "origin", "main");
  }
  return {
    folder,
    origin,
    sandbox,
    calls,
    apply() {
      calls.length = 0;
      return runNode([CLI, "apply", "--yes"], folder);
    },
    /** Back to an empty tenant and no state. */
    reset() {
      sandbox.accounts.clear();
      calls.length = 0;
      for (const file of ["totango.state.json", "totango.state.history.jsonl"])
        rmSync(`${folder}/${file}`, { force: true });
      if (store !== "branch") return;
      // With its backup left, a deleted state would stop the next apply.
      const refs = git(
        origin,
        "for-each-ref",
        "--format=%(refname)",
        "refs/heads/totango-state",
        "refs/totango-gitops",
      );
      for (const ref of refs.match(/\S+/g) ?? []) git(origin, "update-ref", "-d", ref);
    },
  };
}

export type Bench = Awaited<ReturnType<typeof setUp>>;

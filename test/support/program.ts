// The whole program, from arguments to exit code, run inside the test's process. That spares the start of Node and
// most waiting. Signals, terminals, pipes and runs side by side need the built command: see `spawn` in world.ts.
import { runProgram } from "../../src/cli/program.ts";
import { clock } from "../../src/lib/clock.ts";
import { override } from "./override.ts";

const FASTER = 100;
let isRunning = false;

function replaceEnvironment(variables) {
  const before = { ...process.env };
  for (const name of Object.keys(before)) delete process.env[name];
  for (const [name, value] of Object.entries(variables)) if (value !== undefined) process.env[name] = value;
  return before;
}

export async function runHere(args, { cwd, env }) {
  if (isRunning) throw new Error("One run at a time fits in this process. Use spawn for the other.");
  isRunning = true;
  const output = { stdout: "", stderr: "" };
  const capture = (name) =>
    override(process[name], {
      isTTY: false,
      write(text) {
        output[name] += text;
        return true;
      },
    });
  const { sleep } = clock;
  const folder = process.cwd();
  const variables = replaceEnvironment(env);
  const restores = [
    capture("stdout"),
    capture("stderr"),
    override(clock, { sleep: (ms, signal) => sleep(ms / FASTER, signal) }),
  ];
  try {
    process.chdir(cwd);
    return { code: await runProgram(args), ...output, all: output.stdout + output.stderr };
  } finally {
    for (const restore of restores) restore();
    process.chdir(folder);
    replaceEnvironment(variables);
    isRunning = false;
  }
}

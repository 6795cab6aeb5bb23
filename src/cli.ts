#!/usr/bin/env node
import { runProgram } from "./commands/program.ts";
import { hasCode } from "./system/files.ts";

// A reader that has gone, such as `head`, must not stop an apply halfway.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (cause) => {
    if (hasCode(cause, "EPIPE")) return;
    // Output that was lost, say to a full disk, is no success.
    process.once("exit", () => {
      process.exitCode ||= 1;
    });
  });
}

process.exitCode = await runProgram(process.argv.slice(2));

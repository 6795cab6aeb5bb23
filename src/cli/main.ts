import { hasCode } from "../lib/files.ts";
import { argumentsOfAction } from "./action-inputs.ts";
import { runProgram } from "./program.ts";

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

// If the work were ever left waiting on nothing, Node would end as if all were well.
process.exitCode = 1;

// GitHub starts an action with no arguments. It runs in this very process, the only one that a cancellation reaches.
const args = process.argv.slice(2);
runProgram(args.length === 0 && process.env.INPUT_COMMAND !== undefined ? argumentsOfAction(process.env) : args).then(
  (code) => {
    process.exitCode = code;
  },
);

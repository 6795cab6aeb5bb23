import { fstatSync, writeFileSync } from "node:fs";
import { isOutputIncomplete, reportLostOutput } from "../core/terminal/output.ts";
import { hasCode } from "../lib/files.ts";
import { argumentsOfAction } from "./action-inputs.ts";
import { runProgram } from "./program.ts";

for (const stream of [process.stdout, process.stderr]) {
  // Node writes to a file once, and does not look at how much of it the disk took.
  if (fstatSync(stream.fd).isFile()) {
    stream._write = (chunk, _encoding, done) => {
      try {
        writeFileSync(stream.fd, chunk);
      } catch (cause) {
        return done(cause as Error);
      }
      done();
    };
  }
  // A reader that has gone, such as `head`, has had all that it wanted.
  stream.on("error", (cause) => hasCode(cause, "EPIPE") || reportLostOutput("a part of it", cause));
}
process.on("exit", () => {
  if (isOutputIncomplete()) process.exitCode = 1;
});

// If the work were ever left waiting on nothing, Node would end as if all were well.
process.exitCode = 1;

// GitHub starts an action with no arguments. It runs in this very process, the only one that a cancellation reaches.
const args = process.argv.slice(2);
runProgram(args.length === 0 && process.env.INPUT_COMMAND !== undefined ? argumentsOfAction(process.env) : args).then(
  (code) => {
    process.exitCode = code;
  },
);

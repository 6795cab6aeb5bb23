import { once } from "node:events";
import { SANDBOX_LOGIN } from "../core/sandbox/gate.ts";
import { startSandbox } from "../core/sandbox/server.ts";
import { EXIT, type Options } from "../core/terminal/command.ts";
import { print } from "../core/terminal/output.ts";
import { Failure, messageOf } from "../lib/problem.ts";

interface SandboxCommandOptions extends Options {
  port?: string;
  rateLimit?: string;
}

function wholeNumber(flag: string, text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new Failure(`${flag} must be a whole number, not \`${text}\``);
}

export async function run(options: SandboxCommandOptions): Promise<number> {
  const port = wholeNumber("--port", options.port ?? "0");
  const calls = wholeNumber("--rate-limit", options.rateLimit ?? "100");
  const sandbox = await startSandbox({ port, rateLimit: { calls } }).catch((cause) => {
    throw new Failure(`the sandbox cannot listen on port ${port} (${messageOf(cause)})`, "Choose another --port.");
  });
  const stopped = Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
  print(
    [
      `The sandbox is at ${sandbox.url}`,
      "Put that in tenant.url, and sign in with either of these:",
      `  TOTANGO_APP_TOKEN=${SANDBOX_LOGIN.appToken}`,
      `  TOTANGO_USERNAME=${SANDBOX_LOGIN.userName} TOTANGO_PASSWORD=${SANDBOX_LOGIN.password}`,
      "It starts empty, and forgets everything when you stop it with Ctrl-C.\n",
    ].join("\n"),
  );
  await stopped;
  await sandbox.close();
  return EXIT.done;
}

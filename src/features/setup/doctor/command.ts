import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printAs } from "../../../core/terminal/output.ts";
import { Failure } from "../../../lib/problem.ts";
import { checksMarkdown, checksText } from "../result.ts";
import { runChecks } from "./run.ts";
import { testAlertChecks } from "./test-alert.ts";

export async function run(options: Options & { probe?: string; testAlert?: boolean; yes?: boolean }): Promise<number> {
  if (options.testAlert && (options.probe !== undefined || options.sandbox))
    throw new Failure("--test-alert sends real alerts, and does nothing else", "Leave out --probe and --sandbox.");
  if (options.probe !== undefined) return (await import("../probe/command.ts")).probe(options.probe, options);
  const checks = options.testAlert ? await testAlertChecks(options) : await runChecks(options);
  const ok = checks.every(({ status }) => status !== "failed");
  printAs(options.format, {
    text: (paint) => checksText(checks, paint),
    json: () => ({ ok, checks }),
    markdown: () => checksMarkdown(checks),
  });
  return ok ? EXIT.done : EXIT.failed;
}

import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printAs } from "../../../core/terminal/output.ts";
import { checksMarkdown, checksText } from "../check.ts";
import { runChecks } from "./checks.ts";

export async function run(options: Options & { probe?: string; yes?: boolean }): Promise<number> {
  if (options.probe !== undefined) return (await import("../probe/command.ts")).probe(options.probe, options);
  const checks = await runChecks(options);
  const ok = checks.every(({ status }) => status !== "failed");
  printAs(options.format, {
    text: (paint) => checksText(checks, paint),
    json: () => ({ ok, checks }),
    markdown: () => checksMarkdown(checks),
  });
  return ok ? EXIT.done : EXIT.failed;
}

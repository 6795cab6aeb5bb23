import { runChecks } from "../doctor/checks.ts";
import { checksMarkdown, checksText } from "../render/checks.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { printAs } from "../terminal/output.ts";

export async function run(options: Options): Promise<number> {
  const checks = await runChecks(options);
  const ok = checks.every(({ status }) => status !== "failed");
  printAs(options.format, {
    text: (paint) => checksText(checks, paint),
    json: () => ({ ok, checks }),
    markdown: () => checksMarkdown(checks),
  });
  return ok ? EXIT.done : EXIT.failed;
}

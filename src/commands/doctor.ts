import { checksMarkdown, checksText } from "../render/checks.ts";
import { printAs } from "../terminal/output.ts";
import { EXIT, type Options } from "./options.ts";
import { runChecks } from "./steps/checks.ts";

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

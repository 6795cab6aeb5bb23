// `doctor --probe`: asks first, runs the probe, and prints its report.
import { plain } from "../../../core/output/escape.ts";
import { prose } from "../../../core/output/markdown.ts";
import { paragraph } from "../../../core/output/page.ts";
import { paragraphs } from "../../../core/output/text.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { printAs, printToStderr } from "../../../core/terminal/output.ts";
import { canAsk, confirm, openPrompter } from "../../../core/terminal/questions.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { count } from "../../../lib/text.ts";
import { readTotangoToken } from "../init/answers.ts";
import { checksMarkdown, checksText } from "../result.ts";
import { throwawayAddress } from "./address.ts";
import { type ProbeReport, runProbe } from "./run.ts";

function probeNotice(address: string, tenant: string): string {
  const lines = [
    `The probe makes the account ${address} in ${tenant}, changes it a few times, and leaves it deactivated.`,
    "That may take a seat and send an invitation to that address, and the account cannot be deleted.",
    "For about a minute it is in real teams and reports to a real manager. No other account is written to.",
  ];
  return `${lines.map(plain).join("\n")}\n\n`;
}

function tenantLines({ tenant }: ProbeReport): string[] {
  if (!tenant) return [];
  return ["tenant:", ...Object.entries(tenant).map(([key, value]) => `  ${key}: ${plain(String(value))}`)];
}

function conclusion({ ok, tenant, isChanged, calls }: ProbeReport, file: string): string {
  const after = `After ${count(calls.length, "call")}`;
  if (!tenant) return `${after}, the probe could not tell whether the config is safe to use.`;
  if (ok && !isChanged) return `${after}, the config is safe to use. These lines say the same:`;
  const paste = `put these lines in place of the \`tenant:\` section of ${file}`;
  if (ok) return `${after}, the config is safe to use. To suit this tenant better, ${paste}:`;
  const unsafe = `${after}, the config is not safe to use.`;
  if (isChanged) return `${unsafe} Read what failed above, ${paste}, and probe again:`;
  return `${unsafe} No setting fixes what failed above; these lines come closest:`;
}

/** Whoever typed the token into `setup` has none in the terminal where they paste the probe's command. */
async function askForMissingToken(): Promise<void> {
  const { TOTANGO_ACCESS_TOKEN, TOTANGO_USERNAME, TOTANGO_APP_TOKEN } = process.env;
  if (TOTANGO_APP_TOKEN || TOTANGO_ACCESS_TOKEN || TOTANGO_USERNAME || !canAsk()) return;
  const terminal = openPrompter("nothing was probed");
  await readTotangoToken(terminal);
}

export async function probe(written: string, options: Options & { yes?: boolean }): Promise<number> {
  await using workspace = openWorkspace(options);
  if (!workspace.isSandbox && workspace.config.tenant.url && !options.yes) await askForMissingToken();
  const address = await throwawayAddress(written, workspace);
  printToStderr(probeNotice(address, workspace.config.tenant.url ?? ""));
  if (!options.yes) await confirm("Make this account?", "nothing was probed");

  const report = await runProbe(address, workspace);
  const summary = conclusion(report, workspace.config.file);
  const lines = tenantLines(report);
  const block = lines.length > 0 && ["```yaml", ...lines, "```"].join("\n");
  printAs(options.format, {
    text: (paint) => `${checksText(report.checks, paint)}\n${paragraphs([[paint("bold", plain(summary))], lines])}`,
    json: () => report,
    markdown: () => checksMarkdown(report.checks, paragraph(prose(summary)), paragraph(block)),
  });
  return report.ok ? EXIT.done : EXIT.failed;
}

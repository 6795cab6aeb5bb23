import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { print, printDocument } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { Failure } from "../../../lib/problem.ts";
import { clip } from "../../../lib/text.ts";
import { loadReport } from "../report/load.ts";
import { readLogins } from "./logins.ts";
import { renewalCsv, renewalData, renewalDocument } from "./output.ts";
import { renewalPage } from "./page.ts";
import { renewalOf } from "./renewal.ts";

interface SeatsOptions extends Options {
  live?: boolean;
  usage?: string;
  unusedDays?: string;
}

function readUnusedDays({ unusedDays: written = "90" }: SeatsOptions): number {
  if (/^[1-9]\d{0,3}$/.test(written)) return Number(written);
  const message = `--unused-days: \`${clip(written, 40)}\` is not a number of days`;
  throw new Failure(message, "Give a whole number from 1 to 9999, such as 90.");
}

export async function run(options: SeatsOptions): Promise<number> {
  const { format, live, usage } = options;
  const unusedDays = readUnusedDays(options);
  await using workspace = openWorkspace(options);
  const { config, today } = workspace;
  const { report, history } = await loadReport(workspace, { live });
  const logins = usage === undefined ? undefined : await readLogins(usage, workspace);
  const renewal = renewalOf({ report, history, pricing: config.policy, today, logins, unusedDays });

  if (format === "csv") print(renewalCsv(renewal));
  else if (format === "html") print(renewalPage(renewal));
  else printDocument(format, renewalDocument(renewal), renewalData(renewal));
  return EXIT.done;
}

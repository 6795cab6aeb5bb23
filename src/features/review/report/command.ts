import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { notify, print, printDocument, terminalWidth } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { command } from "../../../lib/command-line.ts";
import { loadReport, readPeriod } from "./load.ts";
import { reportCsv, reportDocument } from "./output.ts";
import { reportPage } from "./page/page.ts";
import type { Period } from "./types.ts";

export async function run(options: Options & Period & { live?: boolean }): Promise<number> {
  const { format, live } = options;
  const period = readPeriod(options);
  await using workspace = openWorkspace(options);
  const { report } = await loadReport(workspace, { live, period });
  if (format === "csv" && period)
    notify(`This lists only accounts. For the changes, run ${command("history --format csv")}.`);

  const width = format === "text" ? terminalWidth() : Number.POSITIVE_INFINITY;
  if (format === "csv") print(reportCsv(report));
  else if (format === "html") print(reportPage(report));
  else printDocument(format, reportDocument(report, width), report);
  return EXIT.done;
}

import { join } from "node:path";
import type { RunContext } from "../../../ci/github/context.ts";
import { warn, writeSummary } from "../../../ci/github/runner.ts";
import { runJob, skipWithoutTenant } from "../../../ci/job.ts";
import { documentSections } from "../../../core/output/document/markdown.ts";
import { EXIT, type Options } from "../../../core/terminal/command.ts";
import { notify } from "../../../core/terminal/output.ts";
import { openWorkspace } from "../../../core/workspace/workspace.ts";
import { writeAtomically } from "../../../lib/files.ts";
import { eventsIn } from "../history/events.ts";
import { historyCsv } from "../history/output.ts";
import { lastQuarter } from "../history/period.ts";
import { loadReport, readPeriod } from "./load.ts";
import { reportCsv, reportSummary } from "./output.ts";
import { reportPage } from "./page/page.ts";
import type { Period } from "./types.ts";

/** The report workflow attaches this folder to its run. */
const FOLDER = "totango-review";

/** The schedule reports on the quarter that has just ended. Someone who asks by hand also wants what has happened since. */
function defaultPeriod({ eventName }: RunContext, today: string): Period {
  const quarter = lastQuarter(today);
  return eventName === "schedule" ? quarter : { since: quarter.since };
}

async function writeReport(options: Options & Period, context: RunContext): Promise<number> {
  const asked = readPeriod(options);
  await using workspace = openWorkspace(options);
  const { config, today } = workspace;
  workspace.userFiles();
  if (await skipWithoutTenant(workspace)) return EXIT.done;
  const period = asked ?? defaultPeriod(context, today);
  const live = config.tenant.reads;
  if (!live) warn("tenant.reads is false, so this report shows only what was last applied.");
  const { report, history } = await loadReport(workspace, { live, period });

  const files = {
    "review.html": reportPage(report, context.runUrl),
    "accounts.csv": reportCsv(report),
    "history.csv": historyCsv(eventsIn(history, period, config.timezone)),
  };
  for (const [name, content] of Object.entries(files)) writeAtomically(join(FOLDER, name), content);
  notify(`Wrote ${Object.keys(files).join(", ")} to ${FOLDER}/.`);
  const howTo = `Download \`${FOLDER}\` under Artifacts on this page, unzip it, and open \`review.html\`.`;
  writeSummary(documentSections(reportSummary(report, howTo)));
  return EXIT.done;
}

export const run = (options: Options & Period) => runJob("report", options, (context) => writeReport(options, context));

import { join } from "node:path";
import { eventsIn } from "../audit/events.ts";
import { lastQuarter } from "../audit/period.ts";
import { type RunContext, readContext } from "../github/context.ts";
import { warn, writeSummary } from "../github/runner.ts";
import type { Period } from "../model/review.ts";
import { historyCsv } from "../render/history.ts";
import { fixed } from "../render/page.ts";
import { reportCsv, reviewSections } from "../render/report.ts";
import { reviewPage } from "../render/review/page.ts";
import { writeAtomically } from "../system/files.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { notify } from "../terminal/output.ts";
import { readPeriod, reviewOf } from "../workspace/review.ts";
import { openWorkspace } from "../workspace/workspace.ts";
import { failOnPage, skipsForWantOfTenant } from "./job.ts";

/** The review workflow attaches this folder to its run. */
const FOLDER = "totango-review";

/** The schedule reviews the quarter that has just ended. Someone who asks by hand also wants what has happened since. */
function defaultPeriod({ eventName }: RunContext, today: string): Period {
  const quarter = lastQuarter(today);
  return eventName === "schedule" ? quarter : { since: quarter.since };
}

async function writeReview(options: Options, context: RunContext): Promise<number> {
  const asked = readPeriod(options);
  await using workspace = openWorkspace(options);
  const { config, today } = workspace;
  workspace.roster();
  if (await skipsForWantOfTenant(workspace)) return EXIT.done;
  const period = asked ?? defaultPeriod(context, today);
  const live = config.tenant.reads && (await workspace.snapshot()).state.hasReads !== false;
  if (!live) warn("The tenant offers no reads, or tenant.reads is false, so this review shows the state alone.");
  const { review, history } = await reviewOf(workspace, { live, period });

  const { runUrl } = context;
  const files = {
    "review.html": reviewPage(review, { runUrl, repositoryUrl: runUrl.replace(/\/actions\/runs\/\d+$/, "") }),
    "accounts.csv": reportCsv(review),
    "history.csv": historyCsv(eventsIn(history, period, config.timezone)),
  };
  for (const [name, content] of Object.entries(files)) writeAtomically(join(FOLDER, name), content);
  notify(`Wrote ${Object.keys(files).join(", ")} to ${FOLDER}/.`);
  const howTo = `Download \`${FOLDER}\` under **Artifacts** on this page, unzip it, and open \`review.html\`.`;
  writeSummary(reviewSections(review, fixed(howTo)));
  return EXIT.done;
}

export function run(options: Options): Promise<number> {
  const context = readContext(process.env);
  return writeReview(options, context).catch((cause) => failOnPage(cause, context));
}

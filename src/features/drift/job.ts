// The nightly job, which keeps one issue open while there is drift.

import { type Alert, raiseAlert, resolveAlert } from "../../ci/alerts/alert.ts";
import { leaverFact } from "../../ci/alerts/leavers.ts";
import { isOnDefaultBranch, type RunContext } from "../../ci/github/context.ts";
import { githubFailure } from "../../ci/github/permissions.ts";
import { marker } from "../../ci/github/posts.ts";
import { setOutputs, warn, writeSummary } from "../../ci/github/runner.ts";
import { runJob, skipWithoutTenant } from "../../ci/job.ts";
import { documentSections } from "../../core/output/document/markdown.ts";
import { footerSection } from "../../core/output/page.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { openValidWorkspace } from "../../core/workspace/workspace.ts";
import { countDrift, type Drift, detectDrift, listAccounts } from "./detect.ts";
import { commandsWith, driftDocument, headline, printDrift, urgentItems } from "./output.ts";

/** Only what concerns access or admin rights is news. Other differences just appear in the issue. */
function driftNews(drift: Drift, today: string): Pick<Alert, "facts" | "describe"> {
  const items = urgentItems(drift).map(({ kind, userName, text }) => ({
    fact: kind === "overdue" ? leaverFact(userName, today) : `${kind} ${userName}`,
    text: `${userName} ${text}.`,
  }));
  return {
    facts: items.map(({ fact }) => fact),
    describe: (news) => ({
      title: "Totango drift was found",
      lists: [
        {
          title: "⚠️ Check these people's access",
          items: items.filter(({ fact }) => !news || news.has(fact)).map(({ text }) => text),
        },
        { title: "In all", items: [`${headline(drift)}. The drift issue has the list, and the commands to run.`] },
      ],
    }),
  };
}

async function reportDrift(options: Options, context: RunContext): Promise<number> {
  await using workspace = openValidWorkspace(options);
  if (await skipWithoutTenant(workspace)) return EXIT.done;
  if (!workspace.config.tenant.reads) {
    warn("Skipped: tenant.reads is false, so changes made by hand in Totango cannot be found.");
    return EXIT.done;
  }
  const drift = await detectDrift(workspace, await listAccounts(workspace), isOnDefaultBranch(context));
  printDrift(drift, { ...options, format: "text" }, (await workspace.storage()).names);
  const hasDrift = countDrift(drift) > 0;
  if (!drift.hasState && !hasDrift) {
    // With nothing to compare, an open issue must not be closed as clean.
    warn("No state was found, so nothing was compared.");
    return EXIT.done;
  }
  const config = context.pathOf(workspace.config.file);
  const howToRun = hasDrift && "Run these commands in a clone of this repository, with `TOTANGO_APP_TOKEN` set.";
  const document = [...driftDocument(drift, commandsWith(options)), { lines: [howToRun] }];
  const body = [...documentSections(document), footerSection({ config })];
  setOutputs({ drift: countDrift(drift) });
  writeSummary(body);

  const code = hasDrift ? EXIT.differences : EXIT.done;
  // Another branch's files and policy must not close the issue.
  if (!isOnDefaultBranch(context)) return code;

  const { alerts } = workspace.config;
  const issue = { marker: marker("drift", config), title: `Totango drift (${config})`, body };
  try {
    if (hasDrift) await raiseAlert({ ...issue, ...driftNews(drift, workspace.today) }, alerts, context);
    else await resolveAlert({ ...issue, title: "✅ Totango drift is gone" }, async () => alerts, context);
  } catch (cause) {
    throw githubFailure("the drift issue could not be updated", cause, "issues: write", context);
  }
  return code;
}

export const run = (options: Options) => runJob("drift", options, (context) => reportDrift(options, context));

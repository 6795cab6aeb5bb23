import { describeError, openClient } from "../../ci/github/client.ts";
import type { RunContext } from "../../ci/github/context.ts";
import { marker, putIssue } from "../../ci/github/posts.ts";
import { setOutputs, warn, writeSummary } from "../../ci/github/runner.ts";
import { runJob, skipWithoutTenant } from "../../ci/job.ts";
import { footerSection } from "../../core/output/page.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { openValidWorkspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { countDrift, detectDrift } from "./detect.ts";
import { driftSections, printDrift } from "./output.ts";

/** A manual run can be on any branch. A scheduled one is on the default branch, which its event may not name. */
function isOnDefaultBranch({ eventName, ref, payload }: RunContext): boolean {
  return eventName === "schedule" || ref === `refs/heads/${payload.repository?.default_branch}`;
}

async function reportDrift(options: Options, context: RunContext): Promise<number> {
  await using workspace = openValidWorkspace(options);
  if (await skipWithoutTenant(workspace)) return EXIT.done;
  const drift = await detectDrift(workspace, { areFilesMerged: isOnDefaultBranch(context) });
  printDrift(drift, "text", (await workspace.storage()).names);
  const isOpen = countDrift(drift) > 0;
  if (!drift.hasState && !isOpen) {
    // With nothing to compare, an open issue must not be closed as clean.
    warn("No state was found, so nothing was compared.");
    return EXIT.done;
  }
  const config = context.pathOf(workspace.config.file);
  const sections = [...driftSections(drift), footerSection({ config })];
  setOutputs({ drift: countDrift(drift) });
  writeSummary(sections);

  const issue = { marker: marker("drift", config), title: `Totango drift (${config})`, sections, isOpen };
  try {
    await putIssue(await openClient(context), issue);
  } catch (cause) {
    throw new Failure(
      `the drift issue could not be updated (${describeError(cause, context)})`,
      "Grant this job `issues: write`, and see that issues are switched on.",
    );
  }
  return isOpen ? EXIT.differences : EXIT.done;
}

export const run = (options: Options) => runJob("drift", options, (context) => reportDrift(options, context));

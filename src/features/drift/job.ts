import { describeError, openClient } from "../../ci/github/client.ts";
import { type RunContext, readContext } from "../../ci/github/context.ts";
import { putIssue } from "../../ci/github/issue.ts";
import { marker } from "../../ci/github/posts.ts";
import { setOutputs, warn, writeSummary } from "../../ci/github/runner.ts";
import { reportFailure, skipWithoutTenant } from "../../ci/job.ts";
import { footerSection } from "../../core/output/footer.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { openValidWorkspace } from "../../core/workspace/workspace.ts";
import { Failure } from "../../lib/problem.ts";
import { driftOf } from "./load.ts";
import { driftSections } from "./output.ts";
import { printDrift } from "./print.ts";
import { countDrift } from "./types.ts";

/** A run by hand can be on any branch. A scheduled one is always on the default branch, which its event may not name. */
function isOnDefaultBranch({ eventName, ref, payload }: RunContext): boolean {
  return eventName === "schedule" || ref === `refs/heads/${payload.repository?.default_branch}`;
}

async function reportDrift(options: Options, context: RunContext): Promise<number> {
  await using workspace = openValidWorkspace(options);
  if (await skipWithoutTenant(workspace)) return EXIT.done;
  const drift = await driftOf(workspace, { areFilesMerged: isOnDefaultBranch(context) });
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

  try {
    await putIssue(await openClient(context), {
      marker: marker("drift", config),
      title: `Totango drift (${config})`,
      sections,
      isOpen,
    });
  } catch (cause) {
    throw new Failure(
      `the drift issue could not be updated (${describeError(cause, context)})`,
      "Grant this job `issues: write`, and see that issues are switched on.",
    );
  }
  return isOpen ? EXIT.differences : EXIT.done;
}

export function run(options: Options): Promise<number> {
  const context = readContext(process.env);
  return reportDrift(options, context).catch((cause) => reportFailure(cause, context));
}

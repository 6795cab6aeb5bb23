import { describeFault, openClient } from "../github/client.ts";
import { type RunContext, readContext } from "../github/context.ts";
import { putIssue } from "../github/issue.ts";
import { marker } from "../github/posts.ts";
import { setOutputs, warn, writeSummary } from "../github/runner.ts";
import { Failure } from "../model/problem.ts";
import { driftSections } from "../render/drift.ts";
import { footerSection } from "../render/footer.ts";
import { printDrift } from "../terminal/drift.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { driftOf } from "../workspace/drift.ts";
import { openValidWorkspace } from "../workspace/workspace.ts";
import { failOnPage, skipsForWantOfTenant } from "./job.ts";

async function reportDrift(options: Options, context: RunContext): Promise<number> {
  await using workspace = openValidWorkspace(options);
  if (await skipsForWantOfTenant(workspace)) return EXIT.done;
  const drift = await driftOf(workspace);
  printDrift(drift, "text", (await workspace.storage()).names);
  if (!drift.hasState) {
    // With nothing to compare, an open issue must not be closed as clean.
    warn("No state was found, so nothing was compared.");
    return EXIT.done;
  }
  const config = context.pathOf(workspace.config.file);
  const sections = [...driftSections(drift), footerSection({ config })];
  setOutputs({ drift: drift.findings.length });
  writeSummary(sections);

  const isOpen = drift.findings.length > 0;
  try {
    await putIssue(await openClient(context), {
      marker: marker("drift", config),
      title: `Totango drift (${config})`,
      sections,
      isOpen,
    });
  } catch (cause) {
    throw new Failure(
      `the drift issue could not be updated (${describeFault(cause, context)})`,
      "Grant this job `issues: write`, and see that issues are switched on.",
    );
  }
  return isOpen ? EXIT.differences : EXIT.done;
}

export function run(options: Options): Promise<number> {
  const context = readContext(process.env);
  return reportDrift(options, context).catch((cause) => failOnPage(cause, context));
}

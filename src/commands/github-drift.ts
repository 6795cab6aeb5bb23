import { describeFault, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { putIssue } from "../github/issue.ts";
import { marker } from "../github/posts.ts";
import { setOutputs, warn, writeSummary } from "../github/runner.ts";
import { Failure } from "../model/problem.ts";
import { driftSections } from "../render/drift.ts";
import { footer } from "../render/footer.ts";
import { EXIT, type Options } from "./options.ts";
import { checkDrift } from "./steps/drifting.ts";
import { onRunner, skipsForWantOfTenant } from "./steps/on-runner.ts";
import { loadValidProject } from "./steps/project.ts";

async function reportDrift(options: Options, context: RunContext): Promise<number> {
  const project = loadValidProject(options);
  if (await skipsForWantOfTenant(project)) return EXIT.done;
  const drift = await checkDrift(project, "text");
  if (!drift.hasState) {
    // With nothing to compare, an open issue must not be closed as clean.
    warn("No state was found, so nothing was compared.");
    return EXIT.done;
  }
  const config = context.pathOf(project.config.file);
  const sections = [...driftSections(drift), footer({ config })];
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
  return onRunner((context) => reportDrift(options, context));
}

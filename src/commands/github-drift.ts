import { describeFault, openClient } from "../github/client.ts";
import type { Context } from "../github/context.ts";
import { putIssue } from "../github/issue.ts";
import { marker } from "../github/posts.ts";
import { setOutputs, writeSummary } from "../github/runner.ts";
import { Failure } from "../model/problem.ts";
import { driftSections } from "../render/drift.ts";
import { footer } from "../render/plan-markdown.ts";
import { EXIT, type Options } from "./options.ts";
import { checkDrift } from "./steps/drifting.ts";
import { loadValidProject } from "./steps/project.ts";
import { onRunner, skipsForWantOfTenant } from "./steps/reporting.ts";

async function reportDrift(options: Options, context: Context): Promise<number> {
  const project = loadValidProject(options);
  if (skipsForWantOfTenant(project)) return EXIT.done;
  const drift = await checkDrift(project, "text");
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

import type { Drift } from "../../model/drift.ts";
import { warning } from "../../model/problem.ts";
import { findDrift } from "../../plan/drift.ts";
import { driftSections, driftText } from "../../render/drift.ts";
import { page } from "../../render/page.ts";
import { type Format, printAs, printProblems } from "../../terminal/output.ts";
import type { Project } from "./project.ts";
import { openStorage, readState } from "./storage.ts";
import { withConnection } from "./tenant.ts";

/** Compares the tenant with the state, and prints the result. */
export async function checkDrift(project: Project, format: Format): Promise<Drift> {
  const storage = await openStorage(project);
  const { state } = await readState(project, storage);
  const drift = findDrift(state, await withConnection(project, ({ list }) => list()), project.config);
  if (state.serial === 0) {
    printProblems([
      warning(`no state was found at ${storage.store.name}, so nobody is managed`, "Apply or import first."),
    ]);
  }
  printAs(format, {
    text: (paint) => driftText(drift, paint),
    json: () => drift,
    markdown: () => page(driftSections(drift)),
  });
  return drift;
}

import { printDrift } from "../terminal/drift.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { driftOf } from "../workspace/drift.ts";
import { openValidWorkspace } from "../workspace/workspace.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const drift = await driftOf(workspace);
  printDrift(drift, options.format, (await workspace.storage()).names);
  return drift.findings.length > 0 ? EXIT.differences : EXIT.done;
}

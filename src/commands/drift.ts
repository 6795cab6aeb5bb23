import { countDrift } from "../model/drift.ts";
import { printDrift } from "../terminal/drift.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { driftOf } from "../workspace/drift.ts";
import { openValidWorkspace } from "../workspace/workspace.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const drift = await driftOf(workspace, { areFilesMerged: false });
  printDrift(drift, options.format, (await workspace.storage()).names);
  return countDrift(drift) > 0 ? EXIT.differences : EXIT.done;
}

import { EXIT, type Options } from "../../core/terminal/command.ts";
import { openValidWorkspace } from "../../core/workspace/workspace.ts";
import { driftOf } from "./load.ts";
import { printDrift } from "./print.ts";
import { countDrift } from "./types.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const drift = await driftOf(workspace, { areFilesMerged: false });
  printDrift(drift, options.format, (await workspace.storage()).names);
  return countDrift(drift) > 0 ? EXIT.differences : EXIT.done;
}

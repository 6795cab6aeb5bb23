import { EXIT, type Options } from "../../core/terminal/command.ts";
import { openValidWorkspace } from "../../core/workspace/workspace.ts";
import { countDrift, detectDrift } from "./detect.ts";
import { printDrift } from "./output.ts";

export async function run(options: Options): Promise<number> {
  await using workspace = openValidWorkspace(options);
  const drift = await detectDrift(workspace);
  printDrift(drift, options.format, (await workspace.storage()).names);
  return countDrift(drift) > 0 ? EXIT.differences : EXIT.done;
}

import { EXIT, type Options } from "./options.ts";
import { checkDrift } from "./steps/drifting.ts";
import { loadValidProject } from "./steps/project.ts";

export async function run(options: Options): Promise<number> {
  const { findings } = await checkDrift(loadValidProject(options), options.format);
  return findings.length > 0 ? EXIT.differences : EXIT.done;
}

import { EXIT } from "../../../core/terminal/command.ts";
import { print, printProblems } from "../../../core/terminal/output.ts";
import { ownVersion } from "./action-folder.ts";
import { firstRunChanges, runsAnotherCopy } from "./changes.ts";
import { type InitOptions, survey } from "./inspect.ts";
import { fileChangeText, initSteps, OTHER_COPY, upgradeSteps } from "./output.ts";
import { unusualConfig } from "./templates.ts";
import { upgradeChanges } from "./upgrade.ts";
import { writeChange } from "./write.ts";

export async function run(options: InitOptions): Promise<number> {
  const { site, configText, workflows, command, warnings } = await survey(options);
  const changes = options.upgrade ? upgradeChanges(site, workflows) : firstRunChanges(site, configText, workflows);
  for (const change of changes) {
    writeChange(change);
    print(fileChangeText(change));
  }
  if (options.upgrade) print(upgradeSteps(changes, ownVersion(), command, unusualConfig(site.config)));
  else print(runsAnotherCopy(site, workflows) ? OTHER_COPY : initSteps(site.config, site.defaultBranch, command));
  printProblems(warnings);
  return EXIT.done;
}

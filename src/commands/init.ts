import { fileChangeText, initSteps, OTHER_COPY, upgradeSteps } from "../render/setup.ts";
import { ownVersion } from "../setup/action-folder.ts";
import { firstRunChanges, runsAnotherCopy } from "../setup/first-run.ts";
import { unusualConfig } from "../setup/starter.ts";
import { survey } from "../setup/survey.ts";
import { upgradeChanges } from "../setup/upgrade.ts";
import { writeChange } from "../setup/write.ts";
import { EXIT, type Options } from "../terminal/options.ts";
import { print, printProblems } from "../terminal/output.ts";

export async function run(options: Options): Promise<number> {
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

import { EXIT } from "../../../core/terminal/command.ts";
import { print, printProblems } from "../../../core/terminal/output.ts";
import { warning } from "../../../lib/problem.ts";
import { ACTION_FOLDER, LOCAL_ACTION, ownVersion } from "./action-folder.ts";
import { initChanges, runsAnotherCopy, writeChange } from "./changes.ts";
import { ignoredFiles } from "./git.ts";
import { type InitOptions, inspectRepository } from "./inspect.ts";
import { changesText, initSteps, OTHER_COPY, upgradeSteps } from "./output.ts";
import { customConfigPath } from "./templates.ts";
import { upgradeChanges } from "./upgrade.ts";

export async function run(options: InitOptions): Promise<number> {
  const context = await inspectRepository(options);
  const changes = options.upgrade ? upgradeChanges(context) : initChanges(context);
  changes.forEach(writeChange);
  print(changesText(changes));
  const command = context.action === LOCAL_ACTION ? `node ${ACTION_FOLDER}` : "totango-gitops";
  if (options.upgrade) print(upgradeSteps(changes, ownVersion(), command, customConfigPath(context.config)));
  else print(runsAnotherCopy(context) ? OTHER_COPY : initSteps(context.config, context.defaultBranch, command));

  const ignored = await ignoredFiles(".", [ACTION_FOLDER, ...changes.map(({ file }) => file)]);
  const remedy = "Run `git check-ignore --verbose` on it to find the rule, and remove that. Or use `git add --force`.";
  const notCommitted = ignored.slice(0, 1).map((file) => warning("git ignores this file", remedy, { file }));
  printProblems([...context.warnings, ...notCommitted]);
  return EXIT.done;
}

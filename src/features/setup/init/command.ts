import { existsSync } from "node:fs";
import { EXIT } from "../../../core/terminal/command.ts";
import { print, printProblems } from "../../../core/terminal/output.ts";
import { canAsk, openPrompter } from "../../../core/terminal/questions.ts";
import { launcherCommand } from "../../../lib/bundle.ts";
import { setProgramName } from "../../../lib/command-line.ts";
import { type Problem, warning } from "../../../lib/problem.ts";
import { ACTION_FOLDER, installedVersion, LOCAL_ACTION } from "./action-folder.ts";
import { askMissingAnswers, type InitAnswers } from "./answers.ts";
import { type FileChange, initChanges, runsAnotherCopy, writeChange } from "./changes.ts";
import { checkCopy } from "./check-copy.ts";
import { ignoredFiles } from "./git.ts";
import { type InitOptions, inspectRepository, unusedFlags } from "./inspect.ts";
import { changesText, initSteps, otherCopyText, upgradeSteps } from "./output.ts";
import { assertHasOwner } from "./starter-config.ts";
import { LAUNCHER } from "./templates.ts";
import { otherCopyWarnings, upgradeChanges } from "./upgrade.ts";

async function completeAnswers(given: InitAnswers): Promise<InitAnswers> {
  const terminal = canAsk() ? openPrompter("nothing was written") : undefined;
  const answers = terminal ? await askMissingAnswers(given, terminal) : given;
  assertHasOwner(answers);
  return answers;
}

/** `git add --all` would leave these out, and say nothing. */
async function ignoredFileWarnings(changes: FileChange[]): Promise<Problem[]> {
  const ignored = await ignoredFiles(".", [ACTION_FOLDER, ...changes.map(({ file }) => file)]);
  const paths = new Set(ignored.map((file) => (file.startsWith(`${ACTION_FOLDER}/`) ? ACTION_FOLDER : file)));
  if (paths.size === 0) return [];
  const remedy = `Run \`git add --force ${[...paths].join(" ")}\`.`;
  return [warning("git ignores some of these files, so they would not be committed", remedy)];
}

export async function run(options: InitOptions & { check?: boolean }): Promise<number> {
  if (options.check) return checkCopy();
  const context = await inspectRepository(options, completeAnswers);
  const versionBefore = installedVersion();
  const needsUpgrade = !options.upgrade && runsAnotherCopy(context);
  const changes = options.upgrade ? upgradeChanges(context) : initChanges(context);
  changes.forEach(writeChange);
  print(changesText(changes));

  // An upgrade must be run with this program, not with the repository's older copy.
  if (!needsUpgrade && context.action === LOCAL_ACTION && existsSync(LAUNCHER)) setProgramName(launcherCommand("."));
  if (options.upgrade) print(upgradeSteps(changes, context, versionBefore));
  else print(needsUpgrade ? otherCopyText(context) : initSteps(context));
  printProblems([
    ...context.configErrors.map((problem): Problem => ({ ...problem, severity: "warning" })),
    ...context.warnings,
    ...unusedFlags(options, context.config),
    ...(options.upgrade ? otherCopyWarnings(context.action) : []),
    ...(await ignoredFileWarnings(changes)),
  ]);
  return EXIT.done;
}

// What `init` says.
import type { Config } from "../../../core/model/config.ts";
import { plain } from "../../../core/output/escape.ts";
import { paragraphs, titled } from "../../../core/output/text.ts";
import { count } from "../../../lib/text.ts";
import { ACTION_FOLDER } from "./action-folder.ts";
import type { FileChange } from "./changes.ts";

/** The copy of the tool has dozens of files, and gets one line. */
export function changesText(changes: FileChange[]): string {
  const inCopy = changes.filter(({ file }) => file.startsWith(`${ACTION_FOLDER}/`));
  const shown = changes.filter((change) => !inCopy.includes(change));
  const [first, second] = new Set(inCopy.map(({ action }) => action));
  const reason = `the copy of this tool: ${count(inCopy.length, "file")}`;
  if (first) shown.push({ file: `${ACTION_FOLDER}/`, action: second ? "updated" : first, reason });
  const lines = shown.flatMap(({ file, action, reason, differences = [] }) => [
    `  ${action.padEnd(7)}  ${file}${reason ? ` (${reason})` : ""}`,
    ...differences.map((difference) => `             ${difference}`),
  ]);
  return paragraphs([lines.map(plain)]);
}

function numbered(steps: (string | false)[]): string[] {
  const lines = steps.filter((step) => step !== false).map((step, index) => `${index + 1}. ${plain(step)}`);
  return titled("What is left to do:", lines);
}

export const OTHER_COPY =
  "\nThis repository runs another copy of totango-gitops. To move it onto this one, run `init --upgrade`.\n";

const IMPORT_RULESETS =
  "On GitHub, under Settings > Rules > Rulesets, choose New ruleset > Import a ruleset, for each file in .github/rulesets/.";

/** `command` is how the tool is run in this repository. The order keeps the first workflow run from failing. */
export function initSteps({ file, tenant, state, safety }: Config, defaultBranch: string, command: string): string {
  const steps = numbered([
    !tenant.url &&
      `In ${file}, set tenant.url. Totango shows it under Settings > User Management > Totango Users > General Settings.`,
    !state.branch &&
      `In ${file}, set state.branch to totango-state, which the workflows need. For its ruleset, run \`init\` again.`,
    safety.protected.length === 0 && `In ${file}, list the owner of your Totango token under safety.protected.`,
    `On GitHub, under Settings > Environments, make one named totango, limit it to ${defaultBranch}, and add the secret TOTANGO_APP_TOKEN.`,
    `Commit these files, and push them to ${defaultBranch}.`,
    IMPORT_RULESETS,
    `With TOTANGO_APP_TOKEN and GITHUB_TOKEN set, check all that: ${command} doctor`,
    `Test the tenant on an account that does not matter, at an unused address: ${command} doctor --probe ADDRESS`,
    `On a new branch, bring in the people who are in Totango already: ${command} import`,
    "Add a person by copying users/example.yaml, and open a pull request.",
  ]);
  return `\n${paragraphs([steps, [`To try it now, with no account: ${command} apply --sandbox`]])}`;
}

export function upgradeSteps(changes: FileChange[], version: string, command: string, config?: string): string {
  const doctor = `${command} doctor${config ? ` --config ${config}` : ""}`;
  const touched = changes.filter(({ action }) => action !== "kept");
  const differs = changes.some(({ differences }) => differences?.length);
  const advice = differs ? ["Your edits were left. To take our version of a file, delete it and upgrade again."] : [];
  const ending =
    touched.length === 0
      ? [`Nothing was changed: the generated files are those of version ${version}.`]
      : numbered([
          "On a branch, run `git add --all` and commit. Then merge that through a pull request.",
          touched.some(({ file }) => file.includes("/rulesets/")) && `${IMPORT_RULESETS} Skip any that you have.`,
          `With TOTANGO_APP_TOKEN and GITHUB_TOKEN set, check the result: ${doctor}`,
        ]);
  return `${changes.length > 0 ? "\n" : ""}${paragraphs([advice, ending])}`;
}

// What `init` says.
import type { Config } from "../../../core/model/config.ts";
import { plain } from "../../../core/output/escape.ts";
import { paragraphs, titled } from "../../../core/output/text.ts";
import { command, commandLine } from "../../../lib/command-line.ts";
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
  const lines = shown.flatMap(({ file, action, reason, diff = [] }) => [
    `  ${action.padEnd(7)}  ${file}${reason ? ` (${reason})` : ""}`,
    ...diff.map((line) => `             ${line}`),
  ]);
  return paragraphs([lines.map(plain)]);
}

function numbered(steps: (string | false)[]): string[] {
  const lines = steps.filter((step) => step !== false).map((step, index) => `${index + 1}. ${plain(step)}`);
  return titled("What is left to do:", lines);
}

export function otherCopyText(): string {
  return `\nThis repository runs another version of totango-gitops. To move it to this one, run ${command("init --upgrade")}.\n`;
}

const IMPORT_RULESETS =
  "On GitHub, under Settings > Rules > Rulesets, choose New ruleset > Import a ruleset, for each file in .github/rulesets/.";

/** The order keeps the first workflow run from failing. */
export function initSteps({ file, tenant, state, safety, alerts }: Config, defaultBranch: string): string {
  const steps = numbered([
    !tenant.url &&
      `In ${file}, set tenant.url. Totango shows it under Settings > User Management > Totango Users > General Settings.`,
    !state.branch &&
      `In ${file}, set state.branch to totango-state, which the workflows need. For its ruleset, run ${command("init")} again.`,
    safety.protected.length === 0 && `In ${file}, list the owner of your Totango token under safety.protected.`,
    !safety.requireApproval && `In ${file}, set safety.requireApproval to true, unless you work alone.`,
    alerts.assignees.length === 0 && `In ${file}, list who is told of a failed job under alerts.assignees.`,
    `On GitHub, under Settings > Environments, make one named totango, limit it to ${defaultBranch}, and add the secret TOTANGO_APP_TOKEN.`,
    `Commit these files, and push them to ${defaultBranch}.`,
    IMPORT_RULESETS,
    'For the request forms, turn on "Allow GitHub Actions to create and approve pull requests", under Settings > Actions > General.',
    `With TOTANGO_APP_TOKEN and GITHUB_TOKEN set, check all that: ${commandLine("doctor")}`,
    `Test Totango on one throwaway account, at an unused address of yours: ${commandLine("doctor --probe totango-probe@example.com")}`,
    `On a new branch, bring in the people who are in Totango already: ${commandLine("import")}`,
    "Add a person by copying users/example.yaml, and open a pull request.",
  ]);
  return `\n${paragraphs([steps, [`To have GitHub set up and the people imported for you, run this now instead: ${commandLine("setup")}`, `To try it with no account: ${commandLine("apply --sandbox")}`]])}`;
}

const ABOUT_EDITS = [
  "Your edits were kept. Above, a line with - is only in your file, and a line with + is only in ours.",
  "Copy the lines that you lack into your file. Or, to take ours whole, delete your file and upgrade again.",
];

export function upgradeSteps(changes: FileChange[], version: string, config?: string): string {
  const doctor = config ? commandLine("doctor --config", config) : commandLine("doctor");
  const touched = changes.filter(({ action }) => action !== "kept");
  const advice = changes.some(({ diff }) => diff) ? ABOUT_EDITS : [];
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

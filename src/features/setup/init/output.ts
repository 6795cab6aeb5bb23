// What `init` says.
import { plain } from "../../../core/output/escape.ts";
import { paragraphs, titled } from "../../../core/output/text.ts";
import { readAsset } from "../../../lib/bundle.ts";
import { count } from "../../../lib/text.ts";
import { ACTION_FOLDER, ASSETS_IN_COPY, LOCAL_ACTION, ownVersion } from "./action-folder.ts";
import { stepsSince } from "./changelog.ts";
import type { FileChange } from "./changes.ts";
import { CHECK_COPY } from "./check-copy.ts";
import type { InitContext } from "./inspect.ts";
import { pagesFolder } from "./readme.ts";
import { exampleFile } from "./templates.ts";
import {
  commandFor,
  commandLineFor,
  ENVIRONMENT,
  IMPORT_ENVIRONMENT,
  STATE_KEY_SECRET,
  type Tenant,
  TOKEN_SECRET,
} from "./tenants.ts";

const isInCopy = ({ file }: FileChange) => file.startsWith(`${ACTION_FOLDER}/`);

/** The copy of the tool has dozens of files, and gets one line. */
export function changesText(changes: FileChange[]): string {
  const inCopy = changes.filter(isInCopy);
  const shown = changes.filter((change) => !isInCopy(change));
  const [first, second] = new Set(inCopy.map(({ action }) => action));
  const reason = `the copy of this tool: ${count(inCopy.length, "file")}`;
  if (first) shown.push({ file: `${ACTION_FOLDER}/`, action: second ? "updated" : first, reason });
  const lines = shown.flatMap(({ file, action, reason, diff = [] }) => [
    `  ${action.padEnd(8)}  ${file}${reason ? ` (${reason})` : ""}`,
    ...diff.map((line) => `             ${line}`),
  ]);
  return paragraphs([lines.map(plain)]);
}

function numbered(title: string, steps: (string | false)[]): string[] {
  const lines = steps.filter((step) => step !== false).map((step, index) => `${index + 1}. ${plain(step)}`);
  return titled(title, lines);
}

export function otherCopyText({ config }: Tenant): string {
  return `\nThis repository runs another version of totango-gitops. To move it to this one, run ${plain(commandFor(config, "init --upgrade"))}.\n`;
}

function configSteps({ config }: Tenant): (string | false)[] {
  const { file, tenant, state, safety, alerts } = config;
  return [
    !tenant.url &&
      `In ${file}, set tenant.url. Totango shows it under Settings > User Management > Totango Users > General Settings.`,
    !state.branch &&
      `In ${file}, set state.branch to totango-state, which the workflows need. For its rulesets, run ${commandFor(config, "init --upgrade")}.`,
    safety.protected.length === 0 && `In ${file}, list the owner of your Totango token under safety.protected.`,
    alerts.assignees.length === 0 && `In ${file}, list who is told of a failed job under alerts.assignees.`,
  ];
}

/** The order keeps the first workflow run from failing. */
function firstTenantSteps(context: InitContext): string[][] {
  const { config, defaultBranch } = context;
  const run = (fixed: string) => plain(commandLineFor(config, fixed));
  const steps = numbered("What is left to do:", [
    ...configSteps(context),
    `On GitHub, under Settings > Environments, make ${ENVIRONMENT} and ${IMPORT_ENVIRONMENT}, and limit both to ${defaultBranch}. In ${ENVIRONMENT}, add the secret ${TOKEN_SECRET}.`,
    `Add a deploy key with write access and the title ${STATE_KEY_SECRET}, under Settings > Deploy keys. In ${ENVIRONMENT}, add its private half as the secret ${STATE_KEY_SECRET}.`,
    `Commit these files, and push them to ${defaultBranch}.`,
    "On GitHub, under Settings > Rules > Rulesets, choose New ruleset > Import a ruleset, for each file in .github/rulesets/.",
    'For the request forms, turn on "Allow GitHub Actions to create and approve pull requests", under Settings > Actions > General.',
    `With TOTANGO_APP_TOKEN and GITHUB_TOKEN set, check all that: ${run("doctor")}`,
    `Test Totango on one throwaway account, at an unused address of yours: ${run("doctor --probe totango-probe@example.com")}`,
    `On a new branch, bring in the people who are in Totango already: ${run("import")}`,
    `Add a person by copying ${exampleFile(context)}, and open a pull request.`,
  ]);
  const shortCuts = [
    `To have GitHub set up and the people imported for you, run this now instead: ${run("setup")}`,
    `To try it with no account: ${run("apply --sandbox")}`,
  ];
  return [steps, shortCuts];
}

function secondTenantSteps(context: InitContext): string[][] {
  const setup = commandLineFor(context.config, "setup");
  const steps = numbered("What is left to do:", [
    ...configSteps(context),
    `As an admin of the repository, give GitHub this tenant's token: ${setup}`,
    "On a branch, run `git add --all` and commit. Merge that through a pull request, and pull.",
    `Require this tenant's plan, and import its people: ${setup}`,
  ]);
  return [steps, [plain(`To make the settings yourself, see ${pagesFolder(context.action)}/tasks/second-tenant.md`)]];
}

export function initSteps(context: InitContext): string {
  const { timezone, file } = context.config;
  const zone = plain(`A last day ends at midnight in ${timezone}. If that is wrong, change timezone in ${file}.`);
  const steps = context.tenantName ? secondTenantSteps(context) : firstTenantSteps(context);
  return `\n${paragraphs([[zone], ...steps])}`;
}

const ABOUT_EDITS = [
  "Your edits were kept. Above, a line with - is only in your file, and a line with + is only in ours.",
  "Copy the lines that you lack into your file. Or, to take ours whole, delete your file and upgrade again.",
];

function changelogText(versionBefore: string | undefined, action: string): string[][] {
  if (versionBefore === ownVersion()) return [];
  const releases = stepsSince(readAsset("CHANGELOG.md"), versionBefore);
  const steps = releases.map(({ version, lines }) => titled(`What to do for version ${version}:`, lines));
  return action === LOCAL_ACTION ? [...steps, [`All that has changed is in ${ASSETS_IN_COPY}/CHANGELOG.md`]] : steps;
}

export function upgradeSteps(changes: FileChange[], context: InitContext, versionBefore: string | undefined): string {
  const touched = changes.filter(({ action }) => action !== "kept");
  const advice = changes.some(({ diff }) => diff) ? ABOUT_EDITS : [];
  const forEach = (fixed: string) => context.tenants.map(({ config }) => commandFor(config, fixed)).join(" and ");
  const steps = numbered("What is left to do:", [
    "On a branch, run `git add --all` and commit. Then open a pull request.",
    touched.some(isInCopy) &&
      `GitHub folds the copy of this tool there. Its reviewer checks it on that branch, with their own build of version ${ownVersion()}: ${CHECK_COPY}`,
    `Merge it, and pull. As an admin of the repository, run ${forEach("setup")}, which adds the settings that GitHub lacks. To add them yourself, see what ${forEach("doctor")} says.`,
  ]);
  const unchanged = [`Nothing was changed: the generated files are those of version ${ownVersion()}.`];
  const ending = touched.length === 0 ? [unchanged] : [...changelogText(versionBefore, context.action), steps];
  return `${changes.length > 0 ? "\n" : ""}${paragraphs([advice, ...ending])}`;
}

// The files that `init` writes, by who owns them afterwards.

import { posix } from "node:path";
import { stringify } from "yaml";
import { CONFIG_NAMES } from "../../../core/config/load.ts";
import type { Config } from "../../../core/model/config.ts";
import { listAssets, readAsset } from "../../../lib/bundle.ts";
import { digest } from "../../../lib/text.ts";
import { actionFolderFiles, asJson, fingerprintsFile, LOCAL_ACTION } from "./action-folder.ts";
import { type InitAnswers, zoneName } from "./answers.ts";
import { defaultBranchRuleset, RULESET_FILES, stateBranchRuleset } from "./rulesets.ts";

/** What makes one repository's workflows differ from another's. */
export interface RepositorySettings {
  /** What the workflows say after `uses:`. */
  action: string;
  defaultBranch: string;
  /** The labels of the runner, if it is not the templates' own. */
  runsOn?: string;
  /** Whether the ruleset asks for no approval. */
  isSolo?: boolean;
  config: Config;
}

export const LAUNCHER = "totango-gitops";
export const GITIGNORE = ".gitignore";
export const EXAMPLE_FILE = "users/example.yaml";

export const customConfigPath = ({ file }: Config) => (CONFIG_NAMES.includes(file) ? undefined : file);

/** A list in brackets, whose items are quoted only if they have to be. */
function listOf(...items: string[]): string {
  const style = { collectionStyle: "flow", flowCollectionPadding: false, lineWidth: 0 } as const;
  return stringify(items, style).trim();
}

/** A branch as a filter of GitHub's, in which some characters are patterns. */
export const literalFilter = (branch: string) => branch.replace(/[+!]/g, "\\$&");

export function starterConfig({ url, owner, timezone = "UTC" }: InitAnswers): string {
  return readAsset("templates/totango.yaml")
    .replace(/# tenant:\n# {3}url: .*/, (unset) => (url ? `tenant:\n  ${stringify({ url }).trim()}` : unset))
    .replace("protected: []", (unset) => (owner ? `protected: ${listOf(owner)}` : unset))
    .replace("timezone: UTC", `timezone: ${timezone}`);
}

export const gitignore = () => readAsset("templates/gitignore");

/** Written once, and the company's own from then on. */
export function starterFiles(): Map<string, string> {
  return new Map([
    [EXAMPLE_FILE, readAsset("templates/example.yaml")],
    ["users/README.md", readAsset("templates/users.md")],
    [".github/pull_request_template.md", readAsset(".github/pull_request_template.md")],
    [".github/CODEOWNERS.example", readAsset(".github/CODEOWNERS.example")],
    [GITIGNORE, gitignore()],
  ]);
}

/** Also written once, but an upgrade adds them too. The launchers need a copy of the tool to run. */
export function readmeAndLaunchers(hasCopy: boolean): Map<string, string> {
  const template = (name: string) => readAsset(`templates/repository/${name}`);
  const readme = hasCopy ? `${template("README.md")}\n${template("README-terminal.md")}` : template("README.md");
  const launchers = hasCopy ? [LAUNCHER, `${LAUNCHER}.cmd`] : [];
  return new Map([["README.md", readme], ...launchers.map((name) => [name, template(name)] as const)]);
}

const workflowTemplates = () =>
  listAssets(".github/workflows").filter((path) => posix.basename(path).startsWith("totango-"));

function runnerOf(runsOn: string): string {
  return runsOn.includes(",") ? listOf(...runsOn.split(",")) : stringify(runsOn).trim();
}

/** This project's own workflows are the templates. UTC is GitHub's default, and actionlint rejects its name. */
function workflowFor({ action, defaultBranch, runsOn, config }: RepositorySettings, path: string): string {
  const configPath = customConfigPath(config);
  const configInput = configPath && stringify({ config: configPath }, { lineWidth: 0 });
  const zone = zoneName(config.timezone) ?? "UTC";
  return readAsset(path)
    .replace(/^( +)command: .*\n/gm, (line, indent) => (configInput ? line + indent + configInput : line))
    .replace(/^( +)(- cron: .*\n)/gm, zone === "UTC" ? "$&" : `$1$2$1  timezone: ${zone}\n`)
    .replace(/runs-on: .*/g, (line) => (runsOn ? `runs-on: ${runnerOf(runsOn)}` : line))
    .replace(/uses: \.\/$/gm, () => `uses: ${action}`)
    .replaceAll("branches: [main]", () => `branches: ${listOf(literalFilter(defaultBranch))}`);
}

/** Workflows, forms and rulesets: an upgrade replaces each until someone edits it. */
export function editableFiles(settings: RepositorySettings): Map<string, string> {
  const { branch } = settings.config.state;
  const forms = listAssets("templates").filter((path) => path.startsWith("templates/ISSUE_TEMPLATE/"));
  return new Map([
    ...workflowTemplates().map((path) => [path, workflowFor(settings, path)] as const),
    ...forms.map((path) => [path.replace("templates", ".github"), readAsset(path)] as const),
    [RULESET_FILES.defaultBranch, asJson(defaultBranchRuleset(settings.isSolo === true))],
    ...(branch ? [[RULESET_FILES.stateBranch, asJson(stateBranchRuleset(branch))] as const] : []),
  ]);
}

/** The same whatever a checkout or an editor did to the line ends. */
export function fingerprint(text: string): string {
  return digest(text.replace(/^\ufeff/, "").replaceAll("\r\n", "\n")).slice(0, 16);
}

/** The schemas and the action: an upgrade always replaces them. */
export function generatedFiles(settings: RepositorySettings): Map<string, string> {
  // With the usual ruleset, so that an upgrade takes one without approvals for edited, and keeps it.
  const offered = [...editableFiles({ ...settings, isSolo: false }).set(GITIGNORE, gitignore())];
  const fingerprints = Object.fromEntries(offered.map(([path, text]) => [path, fingerprint(text)]));
  const record = { fingerprints, runsOn: settings.runsOn };
  const besideConfig = (path: string) => [posix.join(settings.config.file, "..", path), readAsset(path)] as const;
  return new Map([
    besideConfig("schemas/user.schema.json"),
    besideConfig("schemas/config.schema.json"),
    ...(settings.action === LOCAL_ACTION ? actionFolderFiles(record) : fingerprintsFile(record)),
  ]);
}

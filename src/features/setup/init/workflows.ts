// The workflows that `init` writes. This project's own are the templates.
import { existsSync } from "node:fs";
import { stringify } from "yaml";
import { jobsFor, parseWorkflow, WORKFLOWS_FOLDER, type WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { listAssets, readAsset } from "../../../lib/bundle.ts";
import { zoneName } from "../../../lib/time-zone.ts";
import { customConfigPath, fileFor, nameFor, secretFor, type Tenant, titleFor } from "./tenants.ts";

/** What makes one repository's workflows differ from another's. */
export interface WorkflowSettings {
  /** What the workflows say after `uses:`. */
  action: string;
  defaultBranch: string;
  /** The labels of the runner, if it is not the templates' own. */
  runsOn?: string;
}

/** A form does not say which tenant it is for. */
const FIRST_TENANT_ONLY = `${WORKFLOWS_FOLDER}/totango-request.yml`;

/** By each workflow's name, the one that an earlier release gave it. */
export const OLD_NAMES: Record<string, string> = {
  [`${WORKFLOWS_FOLDER}/totango-report.yml`]: `${WORKFLOWS_FOLDER}/totango-review.yml`,
};

/** A list in brackets, whose items are quoted only if they have to be. */
export function flowList(...items: string[]): string {
  const style = { collectionStyle: "flow", flowCollectionPadding: false, lineWidth: 0 } as const;
  return stringify(items, style).trim();
}

/** A branch as a filter of GitHub's, in which some characters are patterns. */
export const literalFilter = (branch: string) => branch.replace(/[+!]/g, "\\$&");

function runnerOf(runsOn: string): string {
  return runsOn.includes(",") ? flowList(...runsOn.split(",")) : stringify(runsOn).trim();
}

function forRepository(template: string, { action, defaultBranch, runsOn }: WorkflowSettings): string {
  return template
    .replace(/runs-on: .*/g, (line) => (runsOn ? `runs-on: ${runnerOf(runsOn)}` : line))
    .replace(/uses: \.\/$/gm, () => `uses: ${action}`)
    .replaceAll("branches: [main]", () => `branches: ${flowList(literalFilter(defaultBranch))}`);
}

/** UTC is GitHub's default, and actionlint rejects its name. All tenants share the chat. */
function forTenant(template: string, tenant: Tenant): string {
  const configPath = customConfigPath(tenant.config);
  const configInput = configPath && stringify({ config: configPath }, { lineWidth: 0 });
  const zone = zoneName(tenant.config.timezone) ?? "UTC";
  const named = (name: string) => nameFor(name, tenant);
  return template
    .replace(/(?<=^name: ).*/m, (title) => titleFor(title, tenant))
    .replace(/(?<=^jobs:\n {2})\w+/m, named)
    .replace(/(?<=group: )[a-z-]+[a-z]/g, named)
    .replace(/(?<=environment:( |\n +name: ))\S+/g, named)
    .replace(/(?<=secrets\.)(?!TOTANGO_ALERT_WEBHOOK)\w+/g, (secret) => secretFor(secret, tenant))
    .replace(/^( +)command: .*\n/gm, (line, indent) => (configInput ? line + indent + configInput : line))
    .replace(/^( +)(- cron: .*\n)/gm, zone === "UTC" ? "$&" : `$1$2$1  timezone: ${zone}\n`);
}

export function workflowsOf(tenant: Tenant, settings: WorkflowSettings): Map<string, string> {
  const templates = listAssets(WORKFLOWS_FOLDER).filter((path) => !tenant.tenantName || path !== FIRST_TENANT_ONLY);
  const textOf = (path: string) => forRepository(forTenant(readAsset(path), tenant), settings);
  return new Map(templates.map((path) => [fileFor(path, tenant), textOf(path)]));
}

/** Where the repository keeps one of our files. A workflow may be renamed, and a second one would apply everything twice. */
export function pathInRepository(file: string, text: string, jobs: WorkflowJob[]): string {
  const [ours] = existsSync(file) ? [] : (parseWorkflow(text, file) ?? []);
  const theirs = ours && jobsFor(ours.config, jobs).find(({ command }) => command === ours.command);
  const oldName = OLD_NAMES[file];
  return ours && oldName && existsSync(oldName) ? oldName : (theirs?.file ?? file);
}

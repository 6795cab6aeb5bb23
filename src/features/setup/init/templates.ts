// The files that `init` writes, by who owns them afterwards.
import { posix } from "node:path";
import type { WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { listAssets, readAsset } from "../../../lib/bundle.ts";
import { compareText, digest } from "../../../lib/text.ts";
import { actionFolderFiles, asJson, fingerprintsFile, LOCAL_ACTION } from "./action-folder.ts";
import { defaultBranchRuleset, RULESET_FILES, stateBranchRuleset, stateWritersRuleset } from "./rulesets.ts";
import { fileFor, planCheckOf, type Tenant } from "./tenants.ts";
import { type WorkflowSettings, workflowsOf } from "./workflows.ts";

export interface RepositorySettings extends WorkflowSettings {
  /** The first one comes first. */
  tenants: Tenant[];
  /** Those that the repository has now. */
  jobs: WorkflowJob[];
}

type Files = Map<string, string>;

export const LAUNCHER = "totango-gitops";
export const README = "README.md";
export const exampleFile = ({ config }: Tenant) => posix.join(config.users, "example.yaml");

/** Written once, and the company's own from then on. */
export function starterFiles(tenant: Tenant): Files {
  const aboutUsers = [posix.join(tenant.config.users, "README.md"), readAsset("templates/users.md")] as const;
  if (tenant.tenantName) return new Map([aboutUsers]);
  return new Map([
    [exampleFile(tenant), readAsset("templates/example.yaml")],
    aboutUsers,
    [".github/pull_request_template.md", readAsset(".github/pull_request_template.md")],
    [".github/CODEOWNERS.example", readAsset(".github/CODEOWNERS.example")],
  ]);
}

/** Also written once, but an upgrade adds them too. They need a copy of the tool to run. */
export function launchers(action: string): Files {
  const names = action === LOCAL_ACTION ? [LAUNCHER, `${LAUNCHER}.cmd`] : [];
  return new Map(names.map((name) => [name, readAsset(`templates/repository/${name}`)]));
}

/** Lists of git's, to which a company adds lines of its own. */
export function gitLists(): Files {
  return new Map(["gitignore", "gitattributes"].map((name) => [`.${name}`, readAsset(`templates/${name}`)]));
}

/** Tenants that share a state branch share its rulesets. */
function rulesetsOf(tenant: Tenant, { tenants, jobs }: RepositorySettings): Files {
  const { branch } = tenant.config.state;
  const rulesets = new Map([[RULESET_FILES.defaultBranch, defaultBranchRuleset(tenant, planCheckOf(tenant, jobs))]]);
  if (branch && tenants.find(({ config }) => config.state.branch === branch)?.tenantName === tenant.tenantName) {
    rulesets.set(RULESET_FILES.stateBranch, stateBranchRuleset(tenant));
    rulesets.set(RULESET_FILES.stateWriters, stateWritersRuleset(tenant));
  }
  return new Map([...rulesets].map(([path, ruleset]) => [fileFor(path, tenant), asJson(ruleset)]));
}

/** Workflows, forms and rulesets: an upgrade replaces each until someone edits it. */
export function editableFiles(tenant: Tenant, settings: RepositorySettings): Files {
  const forms = tenant.tenantName ? [] : listAssets("templates/ISSUE_TEMPLATE");
  return new Map([
    ...workflowsOf(tenant, settings),
    ...forms.map((path) => [path.replace("templates", ".github"), readAsset(path)] as const),
    ...rulesetsOf(tenant, settings),
  ]);
}

/** The same whatever a checkout or an editor did to the line ends. */
export const normalized = (text: string) => text.replace(/^\ufeff/, "").replaceAll("\r\n", "\n");

export const fingerprint = (text: string) => digest(normalized(text)).slice(0, 16);

export function fingerprintsOf(files: Iterable<readonly [string, string]>): Record<string, string> {
  return Object.fromEntries([...files].map(([path, text]) => [path, fingerprint(text)]));
}

/** The schemas and the action: an upgrade always replaces them. The manifest comes last. */
export function generatedFiles(settings: RepositorySettings, fingerprints: Record<string, unknown>): Files {
  const sorted = Object.entries(fingerprints).sort(([one], [other]) => compareText(one, other));
  const record = { fingerprints: Object.fromEntries(sorted), runsOn: settings.runsOn };
  const schemasOf = ({ config }: Tenant) =>
    ["schemas/user.schema.json", "schemas/config.schema.json"].map(
      (path) => [posix.join(config.file, "..", path), readAsset(path)] as const,
    );
  return new Map([
    ...settings.tenants.flatMap(schemasOf),
    ...(settings.action === LOCAL_ACTION ? actionFolderFiles(record) : fingerprintsFile(record)),
  ]);
}

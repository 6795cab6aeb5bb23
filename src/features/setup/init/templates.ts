// The files that `init` writes, by who owns them afterwards.
import { posix } from "node:path";
import { yamlLibrary } from "../../../core/input/yaml.ts";
import type { Config } from "../../../core/model/config.ts";
import { listAssets, readAsset } from "../../../lib/bundle.ts";
import { digest } from "../../../lib/digest.ts";
import { actionFolderFiles, LOCAL_ACTION, loneManifest } from "./action-folder.ts";
import type { Answers } from "./answers.ts";
import { rulesetFiles } from "./rulesets.ts";
import { zoneName } from "./time-zone.ts";

/** Each file's text, by its path. */
export type Files = Map<string, string>;

/** What makes one repository's workflows differ from another's. */
export interface Site {
  /** What the workflows say after `uses:`. */
  action: string;
  defaultBranch: string;
  config: Config;
}

/** The configs that the tool finds without being told. */
export const USUAL_CONFIGS = ["totango.yaml", "totango.yml"];

export const unusualConfig = ({ file }: Config) => (USUAL_CONFIGS.includes(file) ? undefined : file);

const copy = (path: string): [string, string] => [path, readAsset(path)];

/** As the one item of a list in brackets, quoted only if it has to be. */
function listOf(item: string): string {
  const style = { collectionStyle: "flow", flowCollectionPadding: false, lineWidth: 0 } as const;
  return yamlLibrary().stringify([item], style).trim();
}

/** A branch as a filter of GitHub's, in which some characters are patterns. */
export const literalFilter = (branch: string) => branch.replace(/[+!]/g, "\\$&");

export function starterConfig({ url, owner, timezone = "UTC" }: Answers): string {
  return readAsset("templates/totango.yaml")
    .replace(/# tenant:\n# {3}url: .*/, (unset) =>
      url ? `tenant:\n  ${yamlLibrary().stringify({ url }).trim()}` : unset,
    )
    .replace("protected: []", (unset) => (owner ? `protected: ${listOf(owner)}` : unset))
    .replace("timezone: UTC", `timezone: ${timezone}`);
}

/** Written once, and the company's own from then on. */
export function starterFiles(): Files {
  return new Map([
    ["users/example.yaml", readAsset("templates/example.yaml")],
    ["users/README.md", readAsset("templates/users.md")],
    copy(".github/pull_request_template.md"),
    copy(".github/CODEOWNERS.example"),
    [".gitignore", readAsset("templates/gitignore")],
  ]);
}

/** This project's own workflows are the one source. */
function workflowFor(site: Site, path: string): string {
  const config = unusualConfig(site.config);
  return readAsset(path)
    .replace(/^( +)command: .*\n/gm, (line, indent) =>
      config ? line + indent + yamlLibrary().stringify({ config }, { lineWidth: 0 }) : line,
    )
    .replace(/uses: \.\/$/gm, () => `uses: ${site.action}`)
    .replaceAll("branches: [main]", () => `branches: ${listOf(literalFilter(site.defaultBranch))}`)
    .replaceAll("timezone: UTC", `timezone: ${zoneName(site.config.timezone) ?? "UTC"}`);
}

/** Workflows, forms and rulesets: an upgrade replaces each until someone edits it. */
export function editableFiles(site: Site): Files {
  const workflows = listAssets(".github/workflows").filter((path) => posix.basename(path).startsWith("totango-"));
  const forms = listAssets("templates").filter((path) => path.startsWith("templates/ISSUE_TEMPLATE/"));
  return new Map([
    ...workflows.map((path) => [path, workflowFor(site, path)] as const),
    ...forms.map((path) => [path.replace("templates", ".github"), readAsset(path)] as const),
    ...rulesetFiles(site.config.state.branch),
  ]);
}

/** The same whatever a checkout or an editor did to the line ends. */
export function fingerprint(text: string): string {
  return digest(text.replace(/^\ufeff/, "").replaceAll("\r\n", "\n")).slice(0, 16);
}

/** The schemas and the action: an upgrade always replaces them. */
export function generatedFiles(site: Site): Files {
  const fingerprints = Object.fromEntries([...editableFiles(site)].map(([path, text]) => [path, fingerprint(text)]));
  const besideConfig = (path: string) => [posix.join(site.config.file, "..", path), readAsset(path)] as const;
  return new Map([
    besideConfig("schemas/user.schema.json"),
    besideConfig("schemas/config.schema.json"),
    ...(site.action === LOCAL_ACTION ? actionFolderFiles(fingerprints) : loneManifest(fingerprints)),
  ]);
}

import { dirname, resolve } from "node:path";
import { portablePath } from "../../lib/files.ts";
import { isError, type KeyPath, type Problem } from "../../lib/problem.ts";
import { cleanList, clip } from "../../lib/text.ts";
import { locateProblems, readBySchema, readTyped } from "../input/check.ts";
import { todayIn } from "../input/dates.ts";
import type { KeyProblem } from "../input/explain.ts";
import type { AlertsConfig, Config, ImportConfig, Policy, Safety } from "../model/config.ts";
import type { Fields } from "../model/user.ts";
import { readFields, teamsOutsidePolicy, unknownRole, type WrittenUser } from "../users/fields.ts";
import { commaList, readPolicy } from "./policy.ts";
import { readTenant, type WrittenTenant } from "./tenant.ts";

const MAX_ASSIGNEES = 10;

interface WrittenConfig {
  tenant: WrittenTenant;
  users: string;
  state: Partial<Config["state"]>;
  safety: Partial<Safety>;
  ignore: string[];
  timezone: string;
  roles: Record<string, WrittenUser>;
  policy: Partial<Policy>;
  import: Partial<ImportConfig>;
  alerts: Partial<AlertsConfig>;
}

function readRoles(written: Record<string, WrittenUser>, typed: unknown, policy: Policy, problems: KeyProblem[]) {
  const typedRoles = (typed as Partial<WrittenConfig> | undefined)?.roles;
  const roles = new Map<string, Fields>();
  for (const [name, role] of Object.entries(written)) {
    const own = teamsOutsidePolicy(role.teams, policy);
    roles.set(name.normalize("NFC"), readFields(role, typedRoles?.[name], policy, own));
    problems.push(...own.map((problem) => ({ ...problem, path: ["roles", name, ...problem.path] })));
  }
  return roles;
}

/** A pattern that matches nobody would leave people unguarded in silence. Only `ignore` has patterns. */
function readAddresses(written: string[] | undefined, path: KeyPath, problems: KeyProblem[]): string[] {
  const addresses = cleanList(written ?? []);
  const takesPatterns = path[0] === "ignore";
  for (const entry of addresses.filter((address) => (takesPatterns ? /\?/ : /[*?]/).test(address))) {
    const why = takesPatterns ? "only `*` stands for other characters" : "patterns work only in `ignore`";
    problems.push({
      path,
      message: `\`${entry}\` would match nobody, since ${why}`,
      remedy: "Write each address out.",
    });
  }
  return addresses;
}

/** With the state on a branch, merges are what is applied, so there are pull requests to approve. */
function readSafety(written: Partial<Safety>, hasStateBranch: boolean, problems: KeyProblem[]): Safety {
  const { maxDeactivations = 10, maxDeactivationPercent = 25, requireApproval = hasStateBranch } = written;
  const approve = written.approve?.toLowerCase() || undefined;
  const accounts = readAddresses(written.protected, ["safety", "protected"], problems);
  return { protected: accounts, maxDeactivations, maxDeactivationPercent, approve, requireApproval };
}

function readImport(written: Partial<ImportConfig>, roles: Config["roles"], problems: KeyProblem[]): ImportConfig {
  const { columns = {}, ignoreColumns = [], statuses = {}, only = {}, dateOrder, role } = written;
  if (role && !roles.has(role)) problems.push({ path: ["import", "role"], ...unknownRole(role, roles) });
  const exempt = readAddresses(written.exempt, ["import", "exempt"], problems);
  return { columns, ignoreColumns, statuses, only, exempt, dateOrder, role };
}

/** A mistake in one name must not keep an alert from the others. */
function readAlerts(
  { assignees: written, format = "slack" }: Partial<AlertsConfig>,
  problems: KeyProblem[],
): AlertsConfig {
  const refuse = (message: string, remedy: string) => problems.push({ path: ["alerts", "assignees"], message, remedy });
  const names = cleanList((commaList(written) ?? []).map((name) => name.replace(/^@/, "")));
  const isLogin = (name: string) => /^[a-z\d][\w-]{0,38}$/i.test(name);
  for (const name of names.filter((name) => !isLogin(name))) {
    const remedy =
      "Write the name from the person's GitHub profile, such as it-lead. GitHub cannot assign an issue to a team or an email address.";
    refuse(`\`${clip(name, 60)}\` is not a GitHub user name`, remedy);
  }
  if (names.length > MAX_ASSIGNEES)
    refuse(`GitHub assigns an issue to at most ${MAX_ASSIGNEES} people`, "Remove some names.");
  return { assignees: names.filter(isLogin).slice(0, MAX_ASSIGNEES), format };
}

function readTimezone(timezone: string, problems: KeyProblem[]): string {
  try {
    todayIn(timezone);
    return timezone;
  } catch {
    const remedy = "Use a name such as UTC, Europe/Paris or America/New_York.";
    problems.push({ path: ["timezone"], message: `unknown time zone \`${timezone}\``, remedy });
    return "UTC";
  }
}

/** The top-level key that a line stands under. */
function sectionAt(text: string, line: number | undefined): string {
  const keys = text.split("\n", line).flatMap((each) => /^\w+(?=:)/.exec(each) ?? []);
  return keys.at(-1) ?? "";
}

export interface ParsedConfig {
  config: Config;
  problems: Problem[];
  /** The top-level keys that have an error at or below them. */
  sectionsWithErrors: string[];
}

/** Invalid keys take their defaults, so that user files can still be checked in the same run. */
export function parseConfig(text: string, file: string): ParsedConfig {
  const { typed, typos } = text === "" ? { typed: undefined, typos: [] } : readTyped(text, file);
  const { data: written, problems } = readBySchema<WrittenConfig>("config", typed);
  const beside = (path: string) => portablePath(".", resolve(dirname(file), path.replaceAll("\\", "/")));
  const policy = readPolicy(written.policy ?? {}, problems);
  const roles = readRoles(written.roles ?? {}, typed, policy, problems);
  const config: Config = {
    file,
    tenant: readTenant(written.tenant ?? {}, problems),
    users: beside(written.users ?? "users"),
    state: { file: beside(written.state?.file ?? "totango.state.json"), branch: written.state?.branch },
    safety: readSafety(written.safety ?? {}, written.state?.branch !== undefined, problems),
    ignore: readAddresses(written.ignore, ["ignore"], problems),
    timezone: readTimezone(written.timezone ?? "UTC", problems),
    roles,
    policy,
    import: readImport(written.import ?? {}, roles, problems),
    alerts: readAlerts(written.alerts ?? {}, problems),
  };
  const sectionsWithErrors = [
    ...problems.flatMap(({ path, severity }) => (severity ? [] : String(path[0] ?? ""))),
    ...typos.filter(isError).map(({ line }) => sectionAt(text, line)),
  ];
  return { config, problems: locateProblems(problems, typos, text, file), sectionsWithErrors };
}

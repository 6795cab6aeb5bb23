// The rules in force on a branch, and who may bypass them.
import { ApiError, type GitHubRepository, notReadable, unlessMissing } from "../github.ts";
import type { BypassActor } from "../init/rulesets.ts";
import { orError } from "../or-error.ts";
import { type CheckResult, skip, warn } from "../result.ts";

export interface BranchRule {
  type: string;
  /** A rule of the classic protection has none. */
  ruleset_id?: number;
  parameters?: { required_status_checks?: { context: string }[]; [other: string]: unknown };
}

export interface BranchProtection {
  name: string;
  exists: boolean;
  rules: BranchRule[];
  /** Set if the token cannot see the classic protection, which may hold more rules. */
  unreadable?: CheckResult;
}

export const has = (rules: BranchRule[], type: string) => rules.some((rule) => rule.type === type);

export interface Requirement {
  isMet(rules: BranchRule[]): boolean;
  /** What can happen without it, worded to follow the branch's name. */
  risk: string;
  /** In the words of GitHub's page. */
  setting: string;
}

export const HISTORY_IS_KEPT: Requirement[] = [
  { isMet: (rules) => has(rules, "non_fast_forward"), risk: "can be rewritten", setting: "Block force pushes" },
  { isMet: (rules) => has(rules, "deletion"), risk: "can be deleted", setting: "Restrict deletions" },
];

type ClassicProtection = Awaited<
  ReturnType<GitHubRepository["octokit"]["rest"]["repos"]["getBranchProtection"]>
>["data"];

/** The older kind of protection, as the rules that it amounts to. */
function asRules(classic: ClassicProtection): BranchRule[] {
  const { required_pull_request_reviews: reviews, required_status_checks: checks } = classic;
  const rules: (BranchRule | false | undefined)[] = [
    !classic.allow_force_pushes?.enabled && { type: "non_fast_forward" },
    !classic.allow_deletions?.enabled && { type: "deletion" },
    classic.required_signatures?.enabled && { type: "required_signatures" },
    (classic.lock_branch?.enabled || Boolean(classic.restrictions)) && { type: "lock" },
    reviews && {
      type: "pull_request",
      parameters: { ...reviews, dismiss_stale_reviews_on_push: reviews.dismiss_stale_reviews },
    },
    checks && {
      type: "required_status_checks",
      parameters: {
        strict_required_status_checks_policy: checks.strict,
        required_status_checks: checks.contexts.map((context) => ({ context })),
      },
    },
  ];
  return rules.filter((rule): rule is BranchRule => Boolean(rule));
}

export async function readProtection(
  { octokit, repository, call }: GitHubRepository,
  name: string,
): Promise<BranchProtection> {
  const query = { ...repository, branch: name };
  const rulesRequest = octokit.paginate("GET /repos/{owner}/{repo}/rules/branches/{branch}", query);
  const rules = (await call(`read the rules of ${name}`, "Metadata", rulesRequest)) as BranchRule[];
  const branch = await orError(call(`read ${name}`, "Contents", octokit.rest.repos.getBranch(query)), ApiError);
  const found = { name, exists: branch.status !== 404, rules };
  const details = branch instanceof ApiError ? undefined : branch.data;
  if (!found.exists || details?.protection?.enabled === false || details?.protected === false) return found;

  const request = octokit.rest.repos.getBranchProtection(query);
  const classic = await orError(call(`read the classic protection of ${name}`, "Administration", request), ApiError);
  if (!(classic instanceof ApiError)) return { ...found, rules: [...rules, ...asRules(classic.data)] };
  return /not protected/i.test(classic.reply) ? found : { ...found, unreadable: notReadable(classic) };
}

export function missingRules(
  { name, rules, unreadable }: BranchProtection,
  wanted: Requirement[],
  file: string,
): CheckResult[] {
  const caveat = unreadable ? "as far as the token can see, " : "";
  const remedy = `Under Settings > Rules > Rulesets, import ${file}. If it is there already, set its enforcement status to Active.`;
  if (rules.length === 0) return [warn(`${caveat}no rule is in force on ${name}`, remedy)];
  return wanted
    .filter(({ isMet }) => !isMet(rules))
    .map(({ risk, setting }) =>
      warn(`${caveat}${name} ${risk}`, `Under Settings > Rules > Rulesets, set "${setting}" in its ruleset.`),
    );
}

/** The rulesets that have a rule of one of these types, each with those who may bypass it, if the token may see that. */
export async function readBypasses(
  { octokit, repository, call }: GitHubRepository,
  rules: BranchRule[],
  ...types: string[]
) {
  const ids = new Set(rules.flatMap(({ type, ruleset_id }) => (types.includes(type) && ruleset_id ? ruleset_id : [])));
  async function read(ruleset_id: number) {
    const request = octokit.rest.repos.getRepoRuleset({ ...repository, ruleset_id });
    const reply = await unlessMissing(call("read a ruleset", "Metadata", request));
    return { name: reply?.data.name ?? ruleset_id, actors: reply?.data.bypass_actors };
  }
  return Promise.all([...ids].map(read));
}

/** Every ruleset binds, so one that nobody else can bypass is enough. */
export async function checkBypass(
  github: GitHubRepository,
  { rules }: BranchProtection,
  { type, risk, mayBypass = () => false }: { type: string; risk: string; mayBypass?(actor: BypassActor): boolean },
): Promise<CheckResult | false> {
  const rulesets = await readBypasses(github, rules, type);
  const [first] = rulesets;
  if (!first || rulesets.some(({ actors }) => actors?.every(mayBypass))) return false;
  if (!first.actors)
    return skip(`the token cannot see who may bypass "${first.name}"`, "Use a token that may change rulesets.");
  const remedy = "Under Settings > Rules > Rulesets, take them off its bypass list.";
  return warn(`those who may bypass the ruleset "${first.name}" can ${risk}`, remedy);
}

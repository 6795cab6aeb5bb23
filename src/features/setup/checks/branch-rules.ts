// The rules in force on the default branch and on the state's.
import { ApiError, type GitHubRepository, notReadable } from "../github.ts";
import { PLAN_CHECK, RULESET_FILES } from "../init/rulesets.ts";
import { orError } from "../or-error.ts";
import { type CheckResult, orOk, type Results, warn } from "../result.ts";
import type { Connected } from "./row.ts";

interface BranchRule {
  type: string;
  parameters?: { required_status_checks?: { context: string }[]; [other: string]: unknown };
}

interface BranchProtection {
  name: string;
  exists: boolean;
  rules: BranchRule[];
  /** Set if the token cannot see the classic protection, which may hold more rules. */
  unreadable?: CheckResult;
}

const has = (rules: BranchRule[], type: string) => rules.some((rule) => rule.type === type);
const sets = (rules: BranchRule[], key: string) => rules.some(({ parameters }) => parameters?.[key]);

interface Requirement {
  isMet(rules: BranchRule[]): boolean;
  /** What can happen without it, worded to follow the branch's name. */
  risk: string;
  /** In the words of GitHub's page. */
  setting: string;
}

const HISTORY_IS_KEPT: Requirement[] = [
  { isMet: (rules) => has(rules, "non_fast_forward"), risk: "can be rewritten", setting: "Block force pushes" },
  { isMet: (rules) => has(rules, "deletion"), risk: "can be deleted", setting: "Restrict deletions" },
];

const CHANGES_ARE_REVIEWED: Requirement[] = [
  {
    isMet: (rules) => has(rules, "pull_request"),
    risk: "takes changes with no pull request",
    setting: "Require a pull request before merging",
  },
  {
    isMet: (rules) => !has(rules, "pull_request") || sets(rules, "required_approving_review_count"),
    risk: "needs no approval, so one person can give anyone access",
    setting: "Required approvals: 1",
  },
  {
    isMet: (rules) => !sets(rules, "required_approving_review_count") || sets(rules, "dismiss_stale_reviews_on_push"),
    risk: "counts an approval even after the pull request has changed",
    setting: "Dismiss stale pull request approvals when new commits are pushed",
  },
  {
    isMet: (rules) => !sets(rules, "required_approving_review_count") || sets(rules, "require_last_push_approval"),
    risk: "needs no approval of the last push, so someone can push to a colleague's pull request and approve that",
    setting: "Require approval of the most recent reviewable push",
  },
  {
    isMet: (rules) =>
      rules.some(({ parameters }) => parameters?.required_status_checks?.some(({ context }) => context === PLAN_CHECK)),
    risk: "takes a pull request whose plan failed",
    setting: `Require status checks to pass: ${PLAN_CHECK}`,
  },
  {
    isMet: (rules) =>
      !has(rules, "required_status_checks") ||
      sets(rules, "strict_required_status_checks_policy") ||
      has(rules, "merge_queue"),
    risk: "takes a pull request whose plan is out of date",
    setting: "Require branches to be up to date before merging",
  },
];

/** An apply pushes its own unsigned commits straight to the state's branch. */
const BLOCKS_STATE_COMMITS: Record<string, string> = {
  required_signatures: "requires signed commits, and the state's are unsigned",
  pull_request: "requires a pull request",
  merge_queue: "requires the merge queue",
  required_status_checks: "requires status checks",
  required_deployments: "requires a deployment",
  workflows: "requires workflows to pass",
  code_scanning: "requires code scanning results",
  update: "restricts updates",
  creation: "restricts creations",
  commit_message_pattern: "restricts commit messages",
  commit_author_email_pattern: "restricts authors' addresses",
  committer_email_pattern: "restricts committers' addresses",
};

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
    (classic.lock_branch?.enabled || Boolean(classic.restrictions)) && { type: "update" },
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

async function readProtection(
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

function missingRules(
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
      warn(`${caveat}${name} ${risk}`, `In its ruleset, set "${setting}", or import ${file}.`),
    );
}

export async function checkDefaultBranch({ github }: Connected): Promise<Results> {
  const name = github.defaultBranch;
  const branch = await readProtection(github, name);
  const missing = missingRules(branch, [...CHANGES_ARE_REVIEWED, ...HISTORY_IS_KEPT], RULESET_FILES.defaultBranch);
  const okDetail = `${name} needs an approved pull request, and a fresh plan that passes`;
  return orOk([...missing, branch.unreadable], okDetail);
}

function blockingRules({ name, exists, rules }: BranchProtection): CheckResult[] {
  const remedy = `Exclude ${name} from that rule, which may be your organisation's, or let the apply job push with a key or App that bypasses it.`;
  return Object.entries(BLOCKS_STATE_COMMITS)
    .filter(([type]) => has(rules, type) && !(type === "creation" && exists))
    .map(([, what]) => warn(`a rule on ${name} ${what}, which can keep an apply from saving the state`, remedy));
}

export async function checkStateBranch({ github, config }: Connected): Promise<Results> {
  const name = config.state.branch;
  if (!name) return [];
  const branch = await readProtection(github, name);
  const missing = missingRules(branch, HISTORY_IS_KEPT, RULESET_FILES.stateBranch);
  const okDetail = `${name} cannot be rewritten or deleted, and takes the state's commits`;
  return orOk([...blockingRules(branch), ...missing, branch.unreadable], okDetail);
}

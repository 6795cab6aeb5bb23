// The rules in force on the default branch and on the state's.

import { linesOf, type Verdict, warn } from "../../check.ts";
import { type Hub, look, unseen } from "../../github.ts";
import { PLAN_CHECK, RULESET_FILES } from "../../init/rulesets.ts";
import type { Check } from "../types.ts";

interface Rule {
  type: string;
  parameters?: {
    required_approving_review_count?: number;
    dismiss_stale_reviews_on_push?: boolean;
    strict_required_status_checks_policy?: boolean;
    required_status_checks?: { context: string }[];
    [other: string]: unknown;
  };
}

interface Branch {
  name: string;
  exists: boolean;
  rules: Rule[];
  /** Set if there may be more rules than those. */
  doubt?: Verdict;
}

const has = (rules: Rule[], type: string) => rules.some((rule) => rule.type === type);
const sets = (rules: Rule[], key: string) => rules.some(({ parameters }) => parameters?.[key]);

interface Want {
  isMet(rules: Rule[]): boolean;
  /** Follows the branch's name. */
  lack: string;
  /** In the words of GitHub's page. */
  setting: string;
}

const KEEPS_HISTORY: Want[] = [
  { isMet: (rules) => has(rules, "non_fast_forward"), lack: "can be rewritten", setting: "Block force pushes" },
  { isMet: (rules) => has(rules, "deletion"), lack: "can be deleted", setting: "Restrict deletions" },
];

const REVIEWED: Want[] = [
  {
    isMet: (rules) => has(rules, "pull_request"),
    lack: "takes changes with no pull request",
    setting: "Require a pull request before merging",
  },
  {
    isMet: (rules) => !has(rules, "pull_request") || sets(rules, "required_approving_review_count"),
    lack: "needs no approval, so one person can give anyone access",
    setting: "Required approvals: 1",
  },
  {
    isMet: (rules) => !sets(rules, "required_approving_review_count") || sets(rules, "dismiss_stale_reviews_on_push"),
    lack: "counts an approval even after the pull request has changed",
    setting: "Dismiss stale pull request approvals when new commits are pushed",
  },
  {
    isMet: (rules) =>
      rules.some(({ parameters }) => parameters?.required_status_checks?.some(({ context }) => context === PLAN_CHECK)),
    lack: "takes a pull request whose plan failed",
    setting: `Require status checks to pass: ${PLAN_CHECK}`,
  },
  {
    isMet: (rules) =>
      !has(rules, "required_status_checks") ||
      sets(rules, "strict_required_status_checks_policy") ||
      has(rules, "merge_queue"),
    lack: "takes a pull request whose plan is out of date",
    setting: "Require branches to be up to date before merging",
  },
];

/** An apply pushes its own unsigned commits straight to the state's branch. */
const IN_THE_STATES_WAY: Record<string, string> = {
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

type Classic = Awaited<ReturnType<Hub["octokit"]["rest"]["repos"]["getBranchProtection"]>>["data"];

/** The older kind of protection, as the rules that it amounts to. */
function asRules(classic: Classic): Rule[] {
  const { required_pull_request_reviews: reviews, required_status_checks: checks } = classic;
  const rules: (Rule | false | undefined)[] = [
    !classic.allow_force_pushes?.enabled && { type: "non_fast_forward" },
    !classic.allow_deletions?.enabled && { type: "deletion" },
    classic.required_signatures?.enabled && { type: "required_signatures" },
    (classic.lock_branch?.enabled || Boolean(classic.restrictions)) && { type: "update" },
    reviews && {
      type: "pull_request",
      parameters: {
        required_approving_review_count: reviews.required_approving_review_count,
        dismiss_stale_reviews_on_push: reviews.dismiss_stale_reviews,
      },
    },
    checks && {
      type: "required_status_checks",
      parameters: {
        strict_required_status_checks_policy: checks.strict,
        required_status_checks: checks.contexts.map((context) => ({ context })),
      },
    },
  ];
  return rules.filter((rule): rule is Rule => Boolean(rule));
}

async function readBranch(hub: Hub, name: string): Promise<Branch | Verdict> {
  const { octokit } = hub;
  const which = { ...hub.repository, branch: name };
  const [rulesets, branch] = await Promise.all([
    look(hub, octokit.paginate("GET /repos/{owner}/{repo}/rules/branches/{branch}", which)),
    look(hub, octokit.rest.repos.getBranch(which)),
  ]);
  if (rulesets.fault !== undefined) return unseen(`the rules of ${name}`, rulesets, "Metadata");
  const found = { name, exists: branch.status !== 404, rules: rulesets.value as Rule[] };
  const hasNoClassic =
    !found.exists || branch.value?.data.protection?.enabled === false || branch.value?.data.protected === false;
  if (hasNoClassic) return found;

  const classic = await look(hub, octokit.rest.repos.getBranchProtection(which));
  if (classic.fault === undefined) return { ...found, rules: [...found.rules, ...asRules(classic.value.data)] };
  if (/not protected/i.test(classic.fault)) return found;
  return { ...found, doubt: unseen(`the classic protection of ${name}`, classic, "Administration") };
}

function lacks({ name, rules, doubt }: Branch, wants: Want[], file: string): Verdict[] {
  const said = doubt ? "as far as the token can see, " : "";
  if (rules.length === 0) {
    const remedy = `Under Settings > Rules > Rulesets, import ${file}. If it is there already, set its enforcement status to Active.`;
    return [warn(`${said}no rule is in force on ${name}`, remedy)];
  }
  return wants
    .filter(({ isMet }) => !isMet(rules))
    .map(({ lack, setting }) => warn(`${said}${name} ${lack}`, `In its ruleset, set "${setting}", or import ${file}.`));
}

export async function checkDefaultBranch(hub: Hub, name: string): Promise<Check[]> {
  const branch = await readBranch(hub, name);
  const findings =
    "rules" in branch
      ? [...lacks(branch, [...REVIEWED, ...KEEPS_HISTORY], RULESET_FILES.defaultBranch), branch.doubt]
      : [branch];
  return linesOf("default branch", findings, `${name} needs an approved pull request, and a fresh plan that passes`);
}

function obstacles({ name, exists, rules }: Branch): Verdict[] {
  return Object.entries(IN_THE_STATES_WAY)
    .filter(([type]) => has(rules, type) && !(type === "creation" && exists))
    .map(([, what]) =>
      warn(
        `a rule on ${name} ${what}, which can keep an apply from saving the state`,
        `Exclude ${name} from that rule, which may be your organisation's, or let the apply job push with a key or App that bypasses it.`,
      ),
    );
}

export async function checkStateBranch(hub: Hub, name: string): Promise<Check[]> {
  const branch = await readBranch(hub, name);
  const findings =
    "rules" in branch
      ? [...obstacles(branch), ...lacks(branch, KEEPS_HISTORY, RULESET_FILES.stateBranch), branch.doubt]
      : [branch];
  return linesOf("state branch", findings, `${name} cannot be rewritten or deleted, and takes the state's commits`);
}

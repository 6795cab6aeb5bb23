// Whether each change to the default branch is reviewed, and planned.
import { RULESET_FILES } from "../init/rulesets.ts";
import { planCheckOf } from "../init/tenants.ts";
import { orOk, type Results } from "../result.ts";
import {
  type BranchRule,
  checkBypass,
  HISTORY_IS_KEPT,
  has,
  missingRules,
  type Requirement,
  readProtection,
} from "./branch-rules.ts";
import type { Connected, DoctorContext } from "./row.ts";

const sets = (rules: BranchRule[], key: string) => rules.some(({ parameters }) => parameters?.[key]);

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
];

const planPasses = (check: string): Requirement[] => [
  {
    isMet: (rules) =>
      rules.some(({ parameters }) => parameters?.required_status_checks?.some(({ context }) => context === check)),
    risk: "takes a pull request whose plan failed",
    setting: `Require status checks to pass: ${check}`,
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

export async function checkDefaultBranch(context: Connected<DoctorContext>): Promise<Results> {
  const { github, jobs, top } = context;
  const name = github.defaultBranch;
  const branch = await readProtection(github, name);
  const wanted = [...CHANGES_ARE_REVIEWED, ...planPasses(planCheckOf(context, jobs, top)), ...HISTORY_IS_KEPT];
  const results = [
    ...missingRules(branch, wanted, RULESET_FILES.defaultBranch),
    await checkBypass(github, branch, { type: "pull_request", risk: `change ${name} with no review` }),
    branch.unreadable,
  ];
  return orOk(results, `${name} needs an approved pull request, and a fresh plan that passes`);
}

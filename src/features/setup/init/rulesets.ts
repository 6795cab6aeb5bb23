// The rules that GitHub should enforce, in the shape that its API and its "Import a ruleset" take.
import type { Octokit } from "octokit";

type RulesetRequest = NonNullable<Parameters<Octokit["rest"]["repos"]["createRepoRuleset"]>[0]>;
type RulesetRule = NonNullable<RulesetRequest["rules"]>[number];
export type Ruleset = ReturnType<typeof ruleset>;

export const RULESET_FILES = {
  defaultBranch: ".github/rulesets/totango-default-branch.json",
  stateBranch: ".github/rulesets/totango-state-branch.json",
};

/** The job in totango-plan.yml. */
export const PLAN_CHECK = "plan";

const KEEP_HISTORY: RulesetRule[] = [{ type: "deletion" }, { type: "non_fast_forward" }];

const pullRequestRule = (needsApproval: boolean): RulesetRule => ({
  type: "pull_request",
  parameters: {
    required_approving_review_count: needsApproval ? 1 : 0,
    // Otherwise an approval would still count after another admin was pushed into the pull request.
    dismiss_stale_reviews_on_push: true,
    require_code_owner_review: needsApproval,
    // Otherwise someone could push to a colleague's pull request, and approve that themselves.
    require_last_push_approval: needsApproval,
    required_review_thread_resolution: false,
  },
});

const PLAN_PASSES: RulesetRule = {
  type: "required_status_checks",
  parameters: { strict_required_status_checks_policy: true, required_status_checks: [{ context: PLAN_CHECK }] },
};

function ruleset(name: string, branch: string, rules: RulesetRule[]) {
  const conditions = { ref_name: { include: [branch], exclude: [] } };
  return { name, target: "branch" as const, enforcement: "active" as const, conditions, rules, bypass_actors: [] };
}

export function defaultBranchRuleset(isSolo: boolean): Ruleset {
  return ruleset("Totango: default branch", "~DEFAULT_BRANCH", [
    ...KEEP_HISTORY,
    pullRequestRule(!isSolo),
    PLAN_PASSES,
  ]);
}

export function stateBranchRuleset(branch: string): Ruleset {
  return ruleset("Totango: state branch", `refs/heads/${branch}`, KEEP_HISTORY);
}

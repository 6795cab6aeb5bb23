// The rules that GitHub should enforce, in the shape that its "Import a ruleset" takes.

export const RULESET_FILES = {
  defaultBranch: ".github/rulesets/totango-default-branch.json",
  stateBranch: ".github/rulesets/totango-state-branch.json",
};

/** The job in totango-plan.yml. */
export const PLAN_CHECK = "plan";

const KEEP_HISTORY = [{ type: "deletion" }, { type: "non_fast_forward" }];

const REVIEW = {
  type: "pull_request",
  parameters: {
    required_approving_review_count: 1,
    // Otherwise an approval would still count after another admin was pushed into the pull request.
    dismiss_stale_reviews_on_push: true,
    require_code_owner_review: true,
    // Otherwise someone could push to a colleague's pull request, and approve that themselves.
    require_last_push_approval: true,
    required_review_thread_resolution: false,
  },
};

const PLAN_PASSES = {
  type: "required_status_checks",
  parameters: { strict_required_status_checks_policy: true, required_status_checks: [{ context: PLAN_CHECK }] },
};

function ruleset(name: string, branch: string, rules: object[]): string {
  const conditions = { ref_name: { include: [branch], exclude: [] } };
  const whole = { name, target: "branch", enforcement: "active", conditions, rules, bypass_actors: [] };
  return `${JSON.stringify(whole, null, 2)}\n`;
}

export function rulesetFiles(stateBranch: string | undefined): Map<string, string> {
  const forDefault = ruleset("Totango: default branch", "~DEFAULT_BRANCH", [...KEEP_HISTORY, REVIEW, PLAN_PASSES]);
  const forState = ruleset("Totango: state branch", `refs/heads/${stateBranch}`, KEEP_HISTORY);
  const files = new Map([[RULESET_FILES.defaultBranch, forDefault]]);
  return stateBranch ? files.set(RULESET_FILES.stateBranch, forState) : files;
}

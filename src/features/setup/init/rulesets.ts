// The rules that GitHub should enforce, in the shape that its API and its "Import a ruleset" take.
import type { Octokit } from "octokit";
import { type Tenant, titleFor } from "./tenants.ts";

type RulesetRequest = NonNullable<Parameters<Octokit["rest"]["repos"]["createRepoRuleset"]>[0]>;
export type RulesetRule = NonNullable<RulesetRequest["rules"]>[number];
export type BypassActor = NonNullable<RulesetRequest["bypass_actors"]>[number];
export type Ruleset = ReturnType<typeof ruleset>;

export const RULESET_FILES = {
  defaultBranch: ".github/rulesets/totango-default-branch.json",
  stateBranch: ".github/rulesets/totango-state-branch.json",
  stateWriters: ".github/rulesets/totango-state-writers.json",
};

/** GitHub's id for the role of a repository's admin. */
export const ADMIN_ROLE = 5;

const KEEP_HISTORY: RulesetRule[] = [{ type: "deletion" }, { type: "non_fast_forward" }];

/** Without the rule on creation, any writer could make the branch first, with a state of their own. */
const ONLY_BYPASS_WRITES: RulesetRule[] = [
  { type: "creation" },
  { type: "update", parameters: { update_allows_fetch_and_merge: false } },
];

/** The jobs push with a deploy key. Admins run `import` and `unlock` from a terminal. */
const STATE_WRITERS: BypassActor[] = [
  { actor_type: "DeployKey", actor_id: null, bypass_mode: "always" },
  { actor_type: "RepositoryRole", actor_id: ADMIN_ROLE, bypass_mode: "always" },
];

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

const checkRule = (context: string): RulesetRule => ({
  type: "required_status_checks",
  parameters: { strict_required_status_checks_policy: true, required_status_checks: [{ context }] },
});

function ruleset(name: string, branch: string, rules: RulesetRule[], bypass_actors: BypassActor[] = []) {
  const conditions = { ref_name: { include: [branch], exclude: [] } };
  return { name, target: "branch" as const, enforcement: "active" as const, conditions, rules, bypass_actors };
}

/** A config with no state branch needs no approval either, but nobody chose that. */
export const isSolo = ({ config }: Tenant) => config.state.branch !== undefined && !config.safety.requireApproval;

/** A second tenant adds only its own check to the first one's rules. */
export function defaultBranchRuleset(tenant: Tenant, planCheck: string): Ruleset {
  const reviewed = tenant.tenantName ? [] : [...KEEP_HISTORY, pullRequestRule(!isSolo(tenant))];
  return ruleset(titleFor("Totango: default branch", tenant), "~DEFAULT_BRANCH", [...reviewed, checkRule(planCheck)]);
}

const stateRef = ({ config }: Tenant) => `refs/heads/${config.state.branch}`;

export function stateBranchRuleset(tenant: Tenant): Ruleset {
  return ruleset(titleFor("Totango: state branch", tenant), stateRef(tenant), KEEP_HISTORY);
}

/** A bypass lifts a whole ruleset. With this one apart, its writers still cannot rewrite or delete the history. */
export function stateWritersRuleset(tenant: Tenant): Ruleset {
  return ruleset(titleFor("Totango: state writers", tenant), stateRef(tenant), ONLY_BYPASS_WRITES, STATE_WRITERS);
}

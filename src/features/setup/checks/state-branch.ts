// Whether the jobs can write to the state's branch, and nobody else but an admin.
import { ApiError, notReadable } from "../github.ts";
import { ADMIN_ROLE, type BypassActor, RULESET_FILES } from "../init/rulesets.ts";
import { commandFor } from "../init/tenants.ts";
import { orError } from "../or-error.ts";
import { type CheckResult, fail, listResults, orOk, type Results, warn } from "../result.ts";
import {
  type BranchProtection,
  checkBypass,
  HISTORY_IS_KEPT,
  has,
  missingRules,
  readBypasses,
  readProtection,
} from "./branch-rules.ts";
import type { Connected, DoctorContext } from "./row.ts";
import { findKeyProblems, stateWriters, usesStateKey } from "./state-key.ts";

/** An apply pushes its own unsigned commits straight to the state's branch. */
const BLOCKS_STATE_COMMITS: Record<string, string> = {
  lock: "locks it, or restricts who may push",
  required_signatures: "requires signed commits, and the state's are unsigned",
  pull_request: "requires a pull request",
  merge_queue: "requires the merge queue",
  required_status_checks: "requires status checks",
  required_deployments: "requires a deployment",
  workflows: "requires workflows to pass",
  code_scanning: "requires code scanning results",
  commit_message_pattern: "restricts commit messages",
  commit_author_email_pattern: "restricts authors' addresses",
  committer_email_pattern: "restricts committers' addresses",
};

function blockingRules({ name, rules }: BranchProtection): CheckResult[] {
  const remedy = `Exclude ${name} from that rule, which may be your organisation's, or let deploy keys bypass it.`;
  return Object.entries(BLOCKS_STATE_COMMITS)
    .filter(([type]) => has(rules, type))
    .map(([, what]) => warn(`a rule on ${name} ${what}, which can keep an apply from saving the state`, remedy));
}

/** An App is how some companies let the jobs in. */
const isStateWriter = ({ actor_type, actor_id }: BypassActor) =>
  ["DeployKey", "OrganizationAdmin", "Integration"].includes(actor_type) ||
  (actor_type === "RepositoryRole" && actor_id === ADMIN_ROLE);

/** Those that are locked out cannot take the state's lock, so they deactivate nobody. */
async function checkWriters(context: Connected<DoctorContext>, branch: BranchProtection): Promise<Results> {
  const { github, config, jobs } = context;
  const { name, exists, rules } = branch;
  const limits = exists ? ["update"] : ["update", "creation"];
  const isOpen =
    !has(rules, "update") &&
    warn(
      `anyone with write access can push to ${name}, and so give rights or alter the history`,
      `Run ${commandFor(config, "setup")}. It adds a deploy key for the jobs, and a ruleset.`,
    );
  if (!limits.some((type) => has(rules, type))) return isOpen;

  const keyProblems = await findKeyProblems(github, stateWriters(jobs));
  const rulesets = jobs.some(usesStateKey) ? await readBypasses(github, rules, ...limits) : [];
  const closed = rulesets.filter(({ actors }) => actors?.every(({ actor_type }) => actor_type !== "DeployKey"));
  const loss = `so nothing can be saved to ${name}, and leavers keep their access`;
  return [
    isOpen,
    ...keyProblems.map(({ message, remedy }) => fail(`${message}, ${loss}`, remedy)),
    ...closed.map((ruleset) =>
      fail(`deploy keys cannot bypass the ruleset "${ruleset.name}", ${loss}`, "Add them to its bypass list."),
    ),
    await checkBypass(github, branch, { type: "update", risk: `write to ${name}`, mayBypass: isStateWriter }),
  ];
}

export async function checkStateBranch(context: Connected<DoctorContext>): Promise<Results> {
  const { github, config } = context;
  const name = config.state.branch;
  if (!name) return [];
  const branch = await readProtection(github, name);
  const writers = await orError(checkWriters(context, branch), ApiError);
  const results = [
    ...blockingRules(branch),
    ...missingRules(branch, HISTORY_IS_KEPT, RULESET_FILES.stateBranch),
    await checkBypass(github, branch, { type: "non_fast_forward", risk: `rewrite ${name}` }),
    ...listResults(writers instanceof ApiError ? notReadable(writers) : writers),
    branch.unreadable,
  ];
  return orOk(results, `only the jobs and the repository's admins can write to ${name}, and nobody can rewrite it`);
}

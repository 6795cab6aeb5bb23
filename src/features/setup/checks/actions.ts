// Whether GitHub will start the workflows. If it does not, the files look the same, and no job can raise an alert.
import { posix } from "node:path";
import { parseWorkflow, type WorkflowJob } from "../../../ci/workflows/jobs.ts";
import { readAsset } from "../../../lib/bundle.ts";
import { listOf } from "../../../lib/text.ts";
import { type GitHubRepository, unlessMissing } from "../github.ts";
import { workflowsOf } from "../init/workflows.ts";
import { fail, type Results } from "../result.ts";
import type { Connected, DoctorContext, SetupContext } from "./row.ts";

interface AllowedActions {
  github_owned_allowed?: boolean;
  patterns_allowed?: string[];
}

const SETTINGS = "under Settings > Actions > General";

function matches(pattern: string, action: string): boolean {
  const source = pattern.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*");
  return new RegExp(`^${source}$`, "i").test(action);
}

/** A pattern that starts with ! blocks, whatever else allows. The owner's own actions need no permission. */
function isAllowed(action: string, owner: string, allowed: AllowedActions): boolean {
  const patterns = (allowed.patterns_allowed ?? []).map((pattern) => pattern.trim());
  if (patterns.some((pattern) => pattern.startsWith("!") && matches(pattern.slice(1), action))) return false;
  const github = allowed.github_owned_allowed ? ["actions/*", "github/*"] : [];
  return ["./*", `${owner}/*`, ...github, ...patterns].some((pattern) => matches(pattern, action));
}

/** An action elsewhere is built in the job, with a Node that one more action installs. */
function actionsOf(jobs: WorkflowJob[]): string[] {
  const forBuild = readAsset("action.yml").match(/(?<=uses: )\S+/g) ?? [];
  const used = jobs.flatMap(({ actions, uses }) => (uses.startsWith("./") ? actions : [...actions, ...forBuild]));
  return [...new Set(used)];
}

async function checkPolicy(github: GitHubRepository, jobs: WorkflowJob[]): Promise<Results> {
  const { octokit, repository, call } = github;
  const { actions } = octokit.rest;
  const request = actions.getGithubActionsPermissionsRepository(repository);
  const policy = (await unlessMissing(call("read whether Actions is enabled", "Administration", request)))?.data;
  if (policy?.enabled === false)
    return fail("GitHub Actions is disabled in this repository, so nothing is applied", `Enable it, ${SETTINGS}.`);
  if ((policy?.allowed_actions ?? "all") === "all") return [];

  const selected =
    policy?.allowed_actions === "selected"
      ? await call("read which actions are allowed", "Administration", actions.getAllowedActionsRepository(repository))
      : undefined;
  const blocked = actionsOf(jobs).filter((action) => !isAllowed(action, repository.owner, selected?.data ?? {}));
  const names = listOf(blocked.map((action) => action.replace(/@.*/, "")));
  const remedy = `Allow them, ${SETTINGS}. "Allow actions created by GitHub" covers those that start with actions/. If you cannot change that, ask an owner of the organisation.`;
  return blocked.length > 0 && fail(`a policy of GitHub Actions blocks ${names}, so jobs cannot start`, remedy);
}

export const checkActionsPolicy = ({ github, jobs }: Connected<DoctorContext>) => checkPolicy(github, jobs);

/** The workflows may not be written yet. */
export function requireActionsPolicy(context: Connected<SetupContext>): Promise<Results> {
  const ours = [...workflowsOf(context, context)].flatMap(([file, text]) => parseWorkflow(text, file) ?? []);
  return checkPolicy(context.github, context.jobs.length > 0 ? context.jobs : ours);
}

/** Without these, nothing is merged or nobody is deactivated. A company may do without any other. */
const LOSSES: Record<string, string> = {
  plan: "no pull request gets its plan",
  apply: "nothing is applied and leavers keep their access",
};

export async function checkWorkflowsListed({ github, jobs }: Connected<DoctorContext>): Promise<Results> {
  const needed = jobs.filter(({ command }) => command in LOSSES);
  if (needed.length === 0) return [];
  const { octokit, repository, call, defaultBranch } = github;
  const request = octokit.paginate(octokit.rest.actions.listRepoWorkflows, repository);
  const listed = await call("read which workflows are enabled", "Actions", request);
  return needed.map(({ file, command }) => {
    const state = listed.find(({ path }) => posix.basename(path) === posix.basename(file))?.state ?? "deleted";
    if (state.startsWith("disabled"))
      return fail(
        `${file} is disabled, so ${LOSSES[command]}`,
        'Open it on the Actions tab, and press "Enable workflow".',
      );
    const remedy = `Get it onto ${defaultBranch}. If it is there, open the Actions tab, which may ask you to enable workflows. After a push, GitHub can need a minute: run doctor again.`;
    return state === "deleted" && fail(`GitHub does not list ${file}, so ${LOSSES[command]}`, remedy);
  });
}

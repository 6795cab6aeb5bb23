// The repository's settings: a ruleset for each branch, and permission for the forms to open pull requests.
import { ONCE } from "../../../../ci/github/client.ts";
import { ApiError, type GitHubRepository, tryApi } from "../../github.ts";
import { defaultBranchRuleset, PLAN_CHECK, type Ruleset, stateBranchRuleset } from "../../init/rulesets.ts";
import { isMissing, isNotAllowed, notAllowed, orFail, type SetupContext, type SetupStep, step } from "../step.ts";

interface WantedRuleset {
  title: string;
  /** What can happen without it. */
  loss: string;
  ruleset(isSolo: boolean): Ruleset;
}

function wantedRulesets({ defaultBranch, config }: SetupContext): WantedRuleset[] {
  const stateBranch = config.state.branch ?? "";
  return [
    {
      title: `Protect ${defaultBranch} with a ruleset: each change needs a pull request, and a plan that passes`,
      loss: `Anyone with write access can push to ${defaultBranch}, and so change the workflows or deactivate people with no review.`,
      ruleset: defaultBranchRuleset,
    },
    {
      title: `Protect ${stateBranch} with a ruleset: the record of what was applied cannot be rewritten or deleted`,
      loss: `Anyone with write access can rewrite or delete the history on ${stateBranch}.`,
      ruleset: () => stateBranchRuleset(stateBranch),
    },
  ];
}

function noRuleset(refusal: ApiError, { loss }: WantedRuleset) {
  const remedy =
    "Keep write access to a few people. Move to a paid plan, or ask an owner of the organisation. Then run setup again.";
  return notAllowed("a ruleset", refusal, loss, remedy);
}

type ExistingRuleset = Awaited<ReturnType<GitHubRepository["octokit"]["rest"]["repos"]["getRepoRuleset"]>>["data"];

/** GitHub's list leaves out each ruleset's branches and rules. */
async function readRulesets(github: GitHubRepository): Promise<ExistingRuleset[] | ApiError> {
  const { octokit, repository } = github;
  const query = { ...repository, includes_parents: false };
  const listed = await tryApi(github, octokit.paginate(octokit.rest.repos.getRepoRulesets, query));
  if (listed instanceof ApiError) return listed;
  async function inFull(summary: ExistingRuleset) {
    const reply = await tryApi(github, octokit.rest.repos.getRepoRuleset({ ...repository, ruleset_id: summary.id }));
    return isMissing(reply) ? summary : orFail(reply, "read a ruleset", "Administration").data;
  }
  return Promise.all(listed.map(inFull));
}

function requiresPlan({ rules = [] }: Pick<ExistingRuleset, "rules">): boolean {
  const checks = rules.flatMap((rule) =>
    rule.type === "required_status_checks" ? (rule.parameters?.required_status_checks ?? []) : [],
  );
  return checks.some(({ context }) => context === PLAN_CHECK);
}

/** A renamed one is known by its branch. The default branch may have others' rulesets too, but none requires the plan. */
function isSameRuleset(theirs: ExistingRuleset, ours: Ruleset): boolean {
  if (theirs.name === ours.name) return true;
  const hasBranch = ours.conditions.ref_name.include.every((ref) =>
    theirs.conditions?.ref_name?.include?.includes(ref),
  );
  return hasBranch && requiresPlan(theirs) === requiresPlan(ours);
}

export async function rulesetSteps(context: SetupContext): Promise<SetupStep[]> {
  const { github } = context;
  const { octokit, repository } = github;
  const listed = await readRulesets(github);
  return wantedRulesets(context).map((wanted) => {
    if (isNotAllowed(listed)) return { title: wanted.title, status: "not allowed", warning: noRuleset(listed, wanted) };
    const existing = orFail(listed, "read the rulesets", "Administration");
    // It is left as it is, however it was edited. `doctor` says what it lacks.
    const exists = existing.some((theirs) => isSameRuleset(theirs, wanted.ruleset(false)));
    return step(wanted.title, exists, async ({ isSolo }) => {
      const ruleset = { ...repository, ...wanted.ruleset(isSolo), ...ONCE };
      const made = await tryApi(github, octokit.rest.repos.createRepoRuleset(ruleset));
      if (isNotAllowed(made)) return noRuleset(made, wanted);
      orFail(made, "add the ruleset", "Administration");
      return undefined;
    });
  });
}

/** `wasFinished` says that an earlier run got past this step. The setting is then a person's choice, even if it is off. */
export async function pullRequestPermissionStep({ github }: SetupContext, wasFinished: boolean): Promise<SetupStep[]> {
  const { actions } = github.octokit.rest;
  const found = await tryApi(github, actions.getGithubActionsDefaultWorkflowPermissionsRepository(github.repository));
  const current = isMissing(found) ? undefined : orFail(found, "read the settings of Actions", "Administration").data;
  const isOn = current?.can_approve_pull_request_reviews === true;
  if (wasFinished && !isOn) return [];
  const allow = async () => {
    const settings = { ...github.repository, ...current, can_approve_pull_request_reviews: true };
    const changed = await tryApi(github, actions.setGithubActionsDefaultWorkflowPermissionsRepository(settings));
    if (!isNotAllowed(changed)) return void orFail(changed, "change the settings of Actions", "Administration");
    const loss = "The request forms and HR's list cannot open pull requests, so people must edit the files themselves.";
    const remedy = `Ask an owner of the organisation to turn on "Allow GitHub Actions to create and approve pull requests", under Settings > Actions > General. Then turn it on in this repository too.`;
    return notAllowed("Actions to open pull requests", changed, loss, remedy);
  };
  return [step("Let Actions open pull requests, for the request forms", isOn, allow)];
}

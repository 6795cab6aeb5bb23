// Adds a ruleset for each of the two branches.
import { type GitHubRepository, unlessMissing } from "../github.ts";
import { defaultBranchRuleset, PLAN_CHECK, type Ruleset, stateBranchRuleset } from "../init/rulesets.ts";
import type { Fix, FixContext } from "./row.ts";

interface WantedRuleset {
  title: string;
  /** What can happen without it. */
  loss: string;
  ruleset(isSolo: boolean): Ruleset;
}

type ExistingRuleset = Awaited<ReturnType<GitHubRepository["octokit"]["rest"]["repos"]["getRepoRuleset"]>>["data"];

/** GitHub's list leaves out each ruleset's branches and rules. */
async function readRulesets({ octokit, repository, call }: GitHubRepository): Promise<ExistingRuleset[]> {
  const { repos } = octokit.rest;
  async function inFull(summary: ExistingRuleset) {
    const request = repos.getRepoRuleset({ ...repository, ruleset_id: summary.id });
    const reply = await unlessMissing(call("read a ruleset", "Administration", request));
    return reply?.data ?? summary;
  }
  const request = octokit.paginate(repos.getRepoRulesets, { ...repository, includes_parents: false });
  const listed = await call("read the rulesets", "Administration", request);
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

function addRuleset(github: GitHubRepository, { title, loss, ruleset }: WantedRuleset): Fix {
  const remedy =
    "Keep write access to a few people. Move to a paid plan, or ask an owner of the organisation. Then run setup again.";
  return {
    title,
    async plan() {
      const existing = await readRulesets(github);
      return existing.some((theirs) => isSameRuleset(theirs, ruleset(false))) ? "done" : "to do";
    },
    async apply({ isSolo }) {
      const request = github.octokit.rest.repos.createRepoRuleset({
        ...github.repository,
        ...ruleset(isSolo),
      });
      await github.call("add the ruleset", "Administration", request);
    },
    ifNotAllowed: { what: "a ruleset", loss, remedy },
  };
}

export function protectDefaultBranch({ github, defaultBranch }: FixContext): Fix {
  return addRuleset(github, {
    title: `Protect ${defaultBranch} with a ruleset: each change needs a pull request, and a plan that passes`,
    loss: `Anyone with write access can push to ${defaultBranch}, and so change the workflows or deactivate people with no review.`,
    ruleset: defaultBranchRuleset,
  });
}

export function protectStateBranch({ github, config }: FixContext): Fix {
  const { branch = "" } = config.state;
  return addRuleset(github, {
    title: `Protect ${branch} with a ruleset: the record of what was applied cannot be rewritten or deleted`,
    loss: `Anyone with write access can rewrite or delete the history on ${branch}.`,
    ruleset: () => stateBranchRuleset(branch),
  });
}

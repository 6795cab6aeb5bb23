// Adds the rulesets of the default branch and of the state's.
import { type GitHubRepository, unlessMissing } from "../github.ts";
import { defaultBranchRuleset, type Ruleset, stateBranchRuleset, stateWritersRuleset } from "../init/rulesets.ts";
import { planCheckOf } from "../init/tenants.ts";
import { readMergedJobs } from "./origin.ts";
import { type Fix, type FixContext, PutOff } from "./row.ts";
import { findKeyProblems, stateWriters } from "./state-key.ts";

interface WantedRuleset {
  title: string;
  /** What can happen without it. */
  loss: string;
  ruleset(context: FixContext): Ruleset;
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

/** Each rule by its type, and each required check by its name. */
function purposesOf({ rules = [] }: Pick<ExistingRuleset, "rules">): string[] {
  return rules.flatMap((rule) =>
    rule.type === "required_status_checks"
      ? (rule.parameters?.required_status_checks ?? []).map(({ context }) => `check ${context}`)
      : rule.type,
  );
}

/** A renamed one is known by its branch, and by the last of our rules, which is the one that it is there for. */
function isSameRuleset(theirs: ExistingRuleset, ours: Ruleset): boolean {
  if (theirs.name === ours.name) return true;
  const hasBranch = ours.conditions.ref_name.include.every((ref) =>
    theirs.conditions?.ref_name?.include?.includes(ref),
  );
  return hasBranch && purposesOf(theirs).includes(purposesOf(ours).at(-1) ?? "");
}

function addRuleset(planned: FixContext, { title, loss, ruleset }: WantedRuleset): Fix {
  const { github } = planned;
  const remedy =
    "Keep write access to a few people. Move to a paid plan, or ask an owner of the organisation. Then run setup again.";
  return {
    title,
    async plan() {
      const existing = await readRulesets(github);
      return existing.some((theirs) => isSameRuleset(theirs, ruleset(planned))) ? "done" : "to do";
    },
    async apply({ context }) {
      const request = github.octokit.rest.repos.createRepoRuleset({ ...github.repository, ...ruleset(context) });
      await github.call("add the ruleset", "Administration", request);
    },
    ifNotAllowed: { what: "a ruleset", loss, remedy },
  };
}

export function protectDefaultBranch(context: FixContext): Fix {
  const { defaultBranch, tenantName } = context;
  const check = planCheckOf(context, context.jobs);
  const needs = tenantName ? `the check ${check}` : "a pull request, and a plan that passes";
  return addRuleset(context, {
    title: `Protect ${defaultBranch} with a ruleset: each change needs ${needs}`,
    loss: `Anyone with write access can push to ${defaultBranch}, and so change the workflows or deactivate people with no review.`,
    ruleset: (chosen) => defaultBranchRuleset(chosen, check),
  });
}

export function protectStateBranch(context: FixContext): Fix {
  const { branch } = context.config.state;
  return addRuleset(context, {
    title: `Protect ${branch} with a ruleset: the record of what was applied cannot be rewritten or deleted`,
    loss: `Anyone with write access can rewrite or delete the history on ${branch}.`,
    ruleset: stateBranchRuleset,
  });
}

/** Only once every job that is merged has a key, whatever its tenant. One with no key could deactivate nobody. */
export function restrictStateWriters(context: FixContext): Fix {
  const { github, config } = context;
  const loss = `Anyone with write access can push to ${config.state.branch}, and so give rights or alter the history.`;
  const fix = addRuleset(context, {
    title: `Protect ${config.state.branch} with a ruleset: only the jobs and the repository's admins can write to it`,
    loss,
    ruleset: stateWritersRuleset,
  });
  return {
    ...fix,
    async apply(choices) {
      const [problem] = await findKeyProblems(github, stateWriters(await readMergedJobs(context)));
      if (problem) throw new PutOff(`${problem.message}, so the ruleset was not added. ${loss}`, problem.remedy);
      await fix.apply(choices);
    },
  };
}

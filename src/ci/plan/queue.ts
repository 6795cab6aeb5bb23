// The check in a merge queue: two pull requests together must do nothing to someone's rights that neither showed.
import { dirname } from "node:path";
import type { Declarations, Effect } from "../../core/grants/declarations.ts";
import { wantedBy } from "../../core/grants/rights.ts";
import { configInForce } from "../../core/merges/configs.ts";
import { revisionAt } from "../../core/merges/revision.ts";
import type { Days } from "../../core/model/grant.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import type { DesiredUser } from "../../core/model/user.ts";
import { paragraph, type Section } from "../../core/output/page.ts";
import { errorSection } from "../../core/output/problems.ts";
import { openGit } from "../../core/workspace/merges.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { openLog, parentsOf } from "../../lib/git/log.ts";
import { fetchCommit, openRepository, type Repository } from "../../lib/git/repository.ts";
import { error, Failure, type Problem } from "../../lib/problem.ts";
import { findComment } from "../github/comments.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { getPull } from "../github/pulls.ts";
import { tryComment } from "../job.ts";
import { openGitHub } from "../merges/github.ts";

const NO_ACCESS = "no access";

/** Hidden in the plan's comment: the merge result that the plan was made from. */
export const plannedCommitSection = (commit?: string) => paragraph(commit && `<!-- planned ${commit} -->`);

/** Until the old account of a move is deactivated, and after that, the person has what their new file gives. */
function fileOf(userName: string, { users }: Declarations): DesiredUser | undefined {
  return users.get(userName) ?? [...users.values()].find(({ previously }) => previously === userName);
}

function describeDays(days: Days): string {
  const spans = days.map(({ from, until }) =>
    [from && ` from ${from}`, until && ` until ${until}`].filter(Boolean).join(""),
  );
  return spans.join(" and");
}

/** Someone's rights from today on, in words. Two files give the same rights if these are the same. */
function describeRights(userName: string, files: Declarations, today: string): string {
  if (isIgnored(files.config, userName)) return "an account that is not managed";
  const user = fileOf(userName, files);
  const { access = [], admin = [] } = user ? wantedBy(user, today) : {};
  if (access.length === 0) return NO_ACCESS;
  const fromToday = (days: Days) =>
    days.map((span) => ({ ...span, from: span.from && span.from > today ? span.from : undefined }));
  const [accessDays, adminDays] = [access, admin].map((days) => describeDays(fromToday(days)));
  if (admin.length === 0) return `access${accessDays} without admin rights`;
  return `access${accessDays} with admin rights${adminDays === accessDays ? "" : adminDays}`;
}

/** The apply holds the new address of someone whom a pull request ahead has offboarded. */
function movesLeaver(userName: string, own: Effect<Declarations>, queued: Effect<Declarations>, today: string) {
  const previously = queued.after.users.get(userName)?.previously;
  if (!previously || queued.before.users.has(userName)) return false;
  const hasLeftIn = (files: Declarations) => describeRights(previously, files, today) === NO_ACCESS;
  return !hasLeftIn(own.before) && hasLeftIn(queued.before);
}

/** Those whom the pull request's own plan changed in any way, and those whose rights it changes in the queue. */
function affectedPeople(own: Effect<Declarations>, queued: Effect<Declarations>, today: string): string[] {
  const values = (user: DesiredUser | undefined) => JSON.stringify({ ...user, file: undefined });
  const everyone = [own.before, own.after, queued.before, queued.after].flatMap(({ users }) => [...users.keys()]);
  return [...new Set(everyone)].filter(
    (userName) =>
      values(own.before.users.get(userName)) !== values(own.after.users.get(userName)) ||
      describeRights(userName, queued.before, today) !== describeRights(userName, queued.after, today),
  );
}

/** A pull request ahead may have changed the address, and git then follows the file to its new name. */
function whatWasPlanned(
  userName: string,
  planned: string,
  own: Effect<Declarations>,
  queued: Effect<Declarations>,
): string {
  const previously = queued.after.users.get(userName)?.previously ?? "";
  if (!own.after.users.has(userName) && own.after.users.has(previously)) {
    return `This pull request's own plan was for their old address, ${previously}`;
  }
  return `By this pull request's own plan, they would have ${planned}`;
}

function compareEffects(own: Effect<Declarations>, queued: Effect<Declarations>, today: string): Problem[] {
  return affectedPeople(own, queued, today).flatMap((userName) => {
    const planned = describeRights(userName, own.after, today);
    const actual = movesLeaver(userName, own, queued, today)
      ? NO_ACCESS
      : describeRights(userName, queued.after, today);
    if (planned === actual) return [];
    const message = `${userName} would have ${actual}. ${whatWasPlanned(userName, planned, own, queued)}`;
    return error(message, undefined, { userName });
  });
}

/**
 * The commits that the pull request's plan compared. The comment only says where to look, and the rest comes from git.
 * Without it, the plan is taken to be of the branch alone.
 */
async function plannedCommits(
  repository: Repository,
  head: string,
  queueBase: string,
  comment = "",
): Promise<Effect<string>> {
  const planned = [...comment.matchAll(/^<!-- planned (\w+) -->$/gm)].at(-1)?.[1] ?? "";
  const [base, second] = await fetchCommit(repository, planned).then(
    () => parentsOf(repository.root, planned),
    () => [],
  );
  if (base && second === head) return { before: base, after: planned };
  const { parent = queueBase } = await openLog(repository, queueBase).squashedBranch(head, queueBase);
  return { before: parent, after: head };
}

async function readEffect(repository: Repository, workspace: Workspace, commits: Effect<string>) {
  const { reader, search } = openGit(workspace, repository);
  async function read(commit: string): Promise<Declarations> {
    await fetchCommit(repository, commit);
    // The pull request may be the one that adds the config.
    const inForce = (await configInForce(commit, search)) ?? workspace;
    return (await revisionAt(reader, commit, inForce)).declarations;
  }
  return { before: await read(commits.before), after: await read(commits.after) };
}

function queueSections(problems: Problem[]): Section[] {
  if (problems.length === 0) return [paragraph("### ✅ Totango plan: the merge queue now gives what the plan shows")];
  const why = "Together with other changes, this pull request would give someone other rights than its plan showed.";
  const remedy =
    "When those are merged, press **Update branch**. Read the new plan, then add this pull request to the queue again.";
  return [paragraph("### ❌ Totango plan: stopped in the merge queue\n", why, remedy), errorSection(problems)];
}

/** Tells the pull request why it may not be merged, if it may not. `config` is the name in the comments' markers. */
export async function checkQueue(workspace: Workspace, context: RunContext, config: string) {
  const { head_ref = "", base_sha = "" } = context.payload.merge_group ?? {};
  const pullRequest = Number(/\/pr-(\d+)-\w+$/.exec(head_ref)?.[1]);
  const github = openGitHub(context, workspace.stop.signal);
  if (!pullRequest) throw new Failure(`the merge queue's branch, ${head_ref}, names no pull request`);
  const pull = await github.ask(getPull, pullRequest);
  const comment = await github.ask(findComment, pullRequest, marker("plan", config));
  const repository = await openRepository(dirname(workspace.config.file));
  const after = await repository.git(["rev-parse", "HEAD"]);
  const [first = base_sha, second] = await parentsOf(repository.root, after);
  const before = second ? first : base_sha;

  const own = await readEffect(
    repository,
    workspace,
    await plannedCommits(repository, pull.head.sha, before, comment?.body),
  );
  const problems = compareEffects(own, await readEffect(repository, workspace, { before, after }), workspace.today);
  const sections = queueSections(problems);
  await tryComment(context, {
    issueNumber: pullRequest,
    marker: marker("queue", config),
    sections,
    shouldCreate: problems.length > 0,
  });
  return { problems, sections: problems.length > 0 ? sections : [] };
}

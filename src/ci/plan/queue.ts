// The check in a merge queue: two pull requests together must do nothing to someone's rights that neither showed.
import { dirname } from "node:path";
import { type DesiredUser, isLeaving } from "../../core/model/user.ts";
import { paragraph, type Section } from "../../core/output/page.ts";
import { errorSection } from "../../core/output/problems.ts";
import { configAt, userFilesAt } from "../../core/workspace/revisions.ts";
import type { Effect } from "../../core/workspace/timeline.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { openLog, parentsOf } from "../../lib/git/log.ts";
import { fetchCommit, openRepository, type Repository } from "../../lib/git/repository.ts";
import { error, type Problem } from "../../lib/problem.ts";
import { type Declarations, type Grant, gives, grantOf, leaveWithin, NO_END } from "../approval/rights.ts";
import { findComment } from "../github/comments.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { getPull } from "../github/pulls.ts";
import { notice } from "../github/runner.ts";
import { tryComment } from "../job.ts";
import { openGitHub } from "../merges/github.ts";

const NO_ACCESS = "no access";

/** Hidden in the plan's comment: the merge result that the plan was made from. */
export const plannedCommitSection = (commit?: string) => paragraph(commit && `<!-- planned ${commit} -->`);

/** Until the old account of a move is deactivated, and after that, the person has what their new file gives. */
function fileOf(userName: string, { users }: Declarations): DesiredUser | undefined {
  return users.get(userName) ?? [...users.values()].find(({ previously }) => previously === userName);
}

/** Admin rights count only on days with access. */
function describeAdmin({ fields, adminUntil = NO_END }: DesiredUser, access: Grant): string {
  if (!fields.isAdmin || adminUntil < access.from) return "without admin rights";
  return adminUntil < access.until ? `with admin rights until ${adminUntil}` : "with admin rights";
}

/** Someone's rights from today on, in words. Two files give the same rights if these are the same. */
function describeRights(userName: string, files: Declarations, today: string): string {
  if (files.config.ignore.includes(userName)) return "an account that is not managed";
  const user = fileOf(userName, files);
  if (!user || isLeaving(user, today)) return NO_ACCESS;
  const access = grantOf({ userName, right: "access" }, user, today);
  const away = leaveWithin(user, access);
  const parts = ["access"];
  if (access.from > today) parts.push(`from ${access.from}`);
  if (access.until !== NO_END) parts.push(`until ${access.until}`);
  if (away) parts.push(`(not from ${away.from} to ${away.until})`);
  parts.push(describeAdmin(user, access));
  return parts.join(" ");
}

/** The apply holds the new address of someone whom a pull request ahead has offboarded. */
function movesLeaver(
  userName: string,
  own: Effect<Declarations>,
  queued: Effect<Declarations>,
  today: string,
): boolean {
  const user = queued.after.users.get(userName);
  if (!user?.previously || queued.before.users.has(userName)) return false;
  const oldAccess = grantOf({ userName: user.previously, right: "access" }, user, today);
  return gives(own.before, oldAccess) && !gives(queued.before, oldAccess);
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

async function readEffect(
  repository: Repository,
  { config, today }: Workspace,
  commits: Effect<string>,
): Promise<Effect<Declarations>> {
  async function read(commit: string): Promise<Declarations> {
    await fetchCommit(repository, commit);
    // The pull request may be the one that fixes the config.
    const context = { config: await configAt(repository, commit, config.file).catch(() => config), today };
    return { config: context.config, users: (await userFilesAt(repository, commit, context)).users };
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
  const pull = pullRequest ? await github.ask(getPull, pullRequest).catch(github.ifRefused()) : undefined;
  if (!pull) {
    notice(
      "The queue was not compared with the pull request's own plan, since GitHub does not show that pull request. Give the job the permission `pull-requests: write`.",
    );
    return { problems: [], sections: [] };
  }
  const comment = await github.ask(findComment, pullRequest, marker("plan", config)).catch(github.ifRefused());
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

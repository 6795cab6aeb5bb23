// `safety.requireApproval`. Every decision is worked out anew from git and from GitHub's reviews: a comment, a check
// and the state are all things that a writer can edit.

import type { Plan } from "../../core/model/plan.ts";
import { configAt } from "../../core/workspace/revisions.ts";
import type { Commit, Tree } from "../../core/workspace/timeline.ts";
import { descendsFrom, messagesOf } from "../../lib/git/log.ts";
import { fetchCommit } from "../../lib/git/repository.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { editorsIn } from "../github/request.ts";
import type { MergeRange } from "../merges/range.ts";
import type { Hold } from "./holds.ts";
import { claimsOf, extendedGrants, type Grant, gives, grantOf } from "./rights.ts";

/** What needs an approval, as far as git alone can tell. */
export interface ApprovalsNeeded {
  grants: Grant[];
  /** Rights in use whose last day was put off. That needs no write, so there is none to hold. */
  extensions: Grant[];
  /** The commit that switched `requireApproval` off, which needs an approval like any other. */
  switchOff?: Commit;
}

export interface ApprovalResult {
  holds: Hold[];
  problems: Problem[];
  /** The commits that `problems` are about. */
  blamed: Commit[];
  /** By person: the commit whose pull request was approved. */
  approvedIn: Map<string, Commit>;
}

/** Why something does not count as approved. */
interface Rejection {
  why: string;
  /** GitHub or git gave no answer, so it may be approved after all. */
  isUnknown?: true;
}

const isRequired = ({ config }: Pick<Tree, "config">) => config.safety.requireApproval;
const unknown = (cause: unknown): Rejection => ({ why: messageOf(cause), isUnknown: true });

async function findSwitchOff(commits: Commit[], { workspace, repository }: MergeRange): Promise<Commit | undefined> {
  if (isRequired(workspace) || commits.length === 0) return undefined;
  const switchOff = commits.find(({ before }) => isRequired(before));
  const { commit } = (await workspace.snapshot()).state;
  if (switchOff || !commit) return switchOff;
  // A push can move the last applied commit off the branch's line, and leave no commit that switches it off.
  const config = await fetchCommit(repository, commit)
    .then(() => configAt(repository, commit, workspace.config.file))
    .catch(() => undefined);
  return config && isRequired({ config }) ? commits[0] : undefined;
}

/** Undefined if there are none, as where approval is not required. It asks GitHub nothing. */
export async function findApprovalsNeeded(plan: Plan, range: MergeRange): Promise<ApprovalsNeeded | undefined> {
  const { workspace, timeline } = range;
  const { config, today } = workspace;
  const { users } = workspace.userFiles();
  const { state } = await workspace.snapshot();
  const commits = await timeline.unapplied();
  const switchOff = await findSwitchOff(commits, range);
  if (!isRequired(workspace) && !switchOff) return undefined;

  const grants = plan.changes.flatMap(claimsOf).map((claim) => grantOf(claim, users.get(claim.userName), today));
  const earlier = commits.map(({ before }) => before);
  const whileRequired = earlier.slice(0, earlier.findLastIndex(isRequired) + 1);
  const extensions = extendedGrants(whileRequired, { config, users }, state, today);
  return grants.length + extensions.length > 0 || switchOff ? { grants, extensions, switchOff } : undefined;
}

/** Undefined if someone approved the commit's pull request at a point when its own changes showed what is sought. */
async function rejectionOf(
  commit: Commit,
  shows: (proposal: Commit) => Promise<boolean> | boolean,
  { pulls, timeline, repository }: MergeRange,
): Promise<Rejection | undefined> {
  const pull = await pulls.pullRequestOf(commit);
  if (!pull) return { why: `commit ${commit.id.slice(0, 7)} came by no pull request` };
  const name = `pull request ${pull.number}`;
  const party = pull.requestedBy ? "requester" : "author";
  let rejection: Rejection = { why: `nobody other than its ${party} has approved ${name}` };
  for (const { login, commit: approved } of await pulls.approvalsOf(pull)) {
    rejection = { why: `GitHub no longer says which commit of ${name} was approved` };
    if (!approved) continue;
    try {
      const proposal = await timeline.proposal(approved, commit.parent ?? commit.id);
      const editors = proposal && pull.requestedBy ? editorsIn(await messagesOf(repository, proposal)) : [];
      if (editors.includes(login)) rejection = { why: `${login} edited the request that they approved in ${name}` };
      else if (proposal && (await shows(proposal))) return undefined;
      else rejection = { why: `the commit that was approved in ${name} does not show it` };
    } catch (cause) {
      rejection = { why: `the commit that was approved in ${name} cannot be fetched (${messageOf(cause)})` };
    }
  }
  return rejection;
}

/** The commits that show a grant, newest first, back to the one since which the files have given it without a break. */
async function commitsShowing(grant: Grant, { timeline }: MergeRange): Promise<Commit[]> {
  const commits: Commit[] = [];
  for await (const commit of timeline.commits()) {
    if (!commit.after.users.has(grant.userName)) continue;
    const isOrigin = !gives(commit.before, grant);
    if (isOrigin || commit.touched.has(grant.userName)) commits.push(commit);
    if (isOrigin) break;
  }
  return commits;
}

/** The commit whose pull request was approved with this grant in it, or else why the latest was not. */
async function approvalOf(grant: Grant, range: MergeRange): Promise<Commit | Rejection> {
  const { userName } = grant;
  const commits = await commitsShowing(grant, range);
  const latest = commits[0];
  const origin = commits.at(-1);
  if (!latest || !origin) return { why: "no file gives it" };

  const shows = ({ before, after, touched, parent = "" }: Commit) => {
    if (!gives(after, grant) || after.users.get(userName)?.hasErrors) return false;
    if (!gives(before, grant)) return true;
    // It was on the default branch already. That must be this very grant, and not one that was taken away since.
    return touched.has(userName) && descendsFrom(range.repository, parent, origin.id);
  };
  const movesStart = ({ before, after }: Commit) =>
    before.users.get(userName)?.startsOn !== after.users.get(userName)?.startsOn;

  // The first to pass gets the credit: whichever set the start date, or else the oldest.
  const rejections = new Map<Commit, Rejection>();
  for (const commit of new Set([commits.find(movesStart) ?? origin, ...commits.toReversed()])) {
    const rejection = await rejectionOf(commit, shows, range).catch(unknown);
    if (!rejection) return commit;
    rejections.set(commit, rejection);
  }
  return [...rejections.values()].find(({ isUnknown }) => isUnknown) ?? (rejections.get(latest) as Rejection);
}

const RIGHT = { access: "access", admin: "admin rights" };
const ASK_AGAIN = "The next apply asks again";
const RELEASE = "Have someone else approve a pull request that changes this person's file, if only by a comment line";

/** If GitHub or git cannot be asked, nothing counts as approved. */
export async function checkApprovals(
  { grants, extensions, switchOff }: ApprovalsNeeded,
  range: MergeRange,
): Promise<ApprovalResult> {
  const result: ApprovalResult = { holds: [], problems: [], blamed: [], approvedIn: new Map() };
  if (switchOff) {
    const shows = ({ before, after }: Commit) => isRequired(before) && !isRequired(after);
    const rejection = await rejectionOf(switchOff, shows, range).catch(unknown);
    if (!rejection) return result;
    const message = `\`requireApproval\` stays on, since switching it off needs an approval: ${rejection.why}`;
    const remedy = rejection.isUnknown ? ASK_AGAIN : "Switch it on again, and then off by an approved pull request";
    result.problems.push(error(message, `${remedy}.`, range.workspace.locate(["safety", "requireApproval"])));
    result.blamed.push(switchOff);
  }
  for (const grant of grants) {
    const found = await approvalOf(grant, range).catch(unknown);
    if ("why" in found) {
      const reason = `Held, since giving ${RIGHT[grant.right]} needs an approval: ${found.why}`;
      result.holds.push({ ...grant, reason: `${reason}. ${found.isUnknown ? ASK_AGAIN : RELEASE}` });
    } else {
      // Admin rights come after access, so their approval is the one that history names.
      result.approvedIn.set(grant.userName, found);
    }
  }
  for (const grant of extensions) {
    const found = await approvalOf(grant, range).catch(unknown);
    if (!("why" in found)) continue;
    const message = `${grant.userName} keeps ${RIGHT[grant.right]} for longer than was approved: ${found.why}`;
    result.problems.push(error(message, `${found.isUnknown ? ASK_AGAIN : `${RELEASE}, or put the date back`}.`));
    result.blamed.push(...(await commitsShowing(grant, range)));
  }
  return result;
}

// Asking GitHub what git cannot say about a merge. An answer is stored, so each question is asked once. With no answer
// the grant stays as it is, and the next run asks again.
import type { Declarations } from "../../core/grants/declarations.ts";
import { release } from "../../core/grants/grow.ts";
import { offboardedLate, withLateOffboarding } from "../../core/grants/late-offboarding.ts";
import { isStarted } from "../../core/grants/rights.ts";
import {
  type Authorizations,
  type Grant,
  type Hold,
  isOpen,
  type MergeRef,
  withGrants,
} from "../../core/model/grant.ts";
import type { State } from "../../core/model/state.ts";
import { parentsOf } from "../../lib/git/log.ts";
import { error, Failure, messageOf, type Problem, problemsOf } from "../../lib/problem.ts";
import { capitalize, sentence } from "../../lib/text.ts";
import type { DefaultBranch } from "../merges/default-branch.ts";
import type { MergeLookup } from "../merges/pull-requests.ts";
import { type Question, whyRefused } from "./approval.ts";

export interface Inquiry {
  branch: DefaultBranch;
  files: Declarations;
  records: State["users"];
  today: string;
  /** The merges that are new in this run, by their commit. */
  recent: ReadonlyMap<string, MergeLookup>;
}

export interface Answers {
  authorizations: Authorizations;
  /** The merges that were asked about. */
  asked: MergeRef[];
  /** Why there was no answer about a merge, by its commit. */
  unanswered: Map<string, string>;
  problems: Problem[];
}

/** What has been found out so far, and the pull requests that had a part in that. */
interface Progress extends Answers {
  pullRequests: Map<string, number>;
}

const ASK_AGAIN = "The next apply asks again.";

export function openHolds({ grants, switchOff }: Authorizations): Hold[] {
  const ofPeople = [...grants.values()].flatMap(({ holds = [], isIgnored }) => (isIgnored ? [] : holds));
  return [switchOff, ...ofPeople].filter(isOpen);
}

export function hasQuestions(authorizations: Authorizations): boolean {
  return authorizations.uncheckedMerges.length > 0 || openHolds(authorizations).length > 0;
}

function explain(cause: unknown): string {
  const remedy = problemsOf(cause)[0]?.remedy;
  return [sentence(capitalize(messageOf(cause))), ...(remedy ? [remedy] : []), ASK_AGAIN].join(" ");
}

async function findRefusal(question: Question, progress: Progress, { branch, recent }: Inquiry) {
  const { commit } = question.hold;
  const merge = recent.get(commit) ?? question.hold;
  const pull = await branch.findPull(merge);
  // The link may be late, so this is final only in a later run.
  if (!pull && recent.get(commit)?.looksMerged)
    throw new Failure(`GitHub names no pull request for commit ${commit.slice(0, 7)}`);
  if (!pull) return `commit ${commit.slice(0, 7)} was pushed without a pull request`;
  progress.pullRequests.set(commit, pull.number);
  const wasUsed = progress.authorizations.judgedPullRequests.includes(pull.number);
  return wasUsed
    ? `the approval of pull request ${pull.number} was used before a force push`
    : whyRefused(pull, question, branch);
}

/** Undefined if there is no answer. */
async function ask(
  question: Question,
  progress: Progress,
  inquiry: Inquiry,
): Promise<{ refusal?: string } | undefined> {
  progress.asked.push(question.hold);
  try {
    return { refusal: await findRefusal(question, progress, inquiry) };
  } catch (cause) {
    progress.unanswered.set(question.hold.commit, explain(cause));
    return undefined;
  }
}

async function settleGrant(userName: string, grant: Grant, progress: Progress, inquiry: Inquiry): Promise<Grant> {
  const { records, today } = inquiry;
  const hasStarted = isStarted(grant, records.get(userName), today);
  let settled = grant;
  for (const hold of grant.holds?.filter(isOpen) ?? []) {
    if (!settled.holds?.includes(hold)) continue;
    const answer = await ask({ userName, hold, holds: settled.holds, today, hasStarted }, progress, inquiry);
    if (answer?.refusal)
      settled = { ...settled, holds: settled.holds.map((each) => (each === hold ? { ...hold, ...answer } : each)) };
    else if (answer) settled = release(settled, hold, today);
  }
  return settled;
}

async function settleHolds(progress: Progress, inquiry: Inquiry): Promise<Authorizations> {
  const { switchOff: hold, grants } = progress.authorizations;
  const question = isOpen(hold) && { userName: "", hold, holds: [], today: inquiry.today, hasStarted: false };
  const answer = question ? await ask(question, progress, inquiry) : undefined;
  if (answer && !answer.refusal) return { ...progress.authorizations, requireApproval: false, switchOff: undefined };
  const updates = new Map<string, Grant>();
  for (const [userName, grant] of grants)
    if (!grant.isIgnored && grant.holds?.some(isOpen))
      updates.set(userName, await settleGrant(userName, grant, progress, inquiry));
  return { ...withGrants(progress.authorizations, updates), switchOff: hold && { ...hold, ...answer } };
}

/** All that the pull request behind a merge had changed. Undefined for a direct push. */
async function branchBehind(merge: MergeRef, { branch, recent }: Inquiry) {
  const [, secondParent] = await parentsOf(branch.repository.root, merge.commit).catch(() => []);
  const head = secondParent ?? (await branch.findPull(recent.get(merge.commit) ?? merge))?.head;
  return head ? branch.readBranch(head, merge.parent ?? merge.commit) : undefined;
}

async function settleOffboardings(progress: Progress, inquiry: Inquiry): Promise<Authorizations> {
  let authorizations: Authorizations = { ...progress.authorizations, uncheckedMerges: [] };
  for (const merge of progress.authorizations.uncheckedMerges) {
    try {
      const changes = await branchBehind(merge, inquiry);
      for (const userName of changes ? offboardedLate(changes, authorizations) : [])
        authorizations = withLateOffboarding(authorizations, userName, merge, inquiry);
    } catch (cause) {
      authorizations = { ...authorizations, uncheckedMerges: [...authorizations.uncheckedMerges, merge] };
      const message = `commit ${merge.commit.slice(0, 7)} may have offboarded someone under their old address`;
      progress.problems.push(error(message, explain(cause)));
    }
  }
  return authorizations;
}

/** Never rejects. */
export async function askAboutMerges(authorizations: Authorizations, inquiry: Inquiry): Promise<Answers> {
  const progress: Progress = {
    authorizations,
    asked: [],
    unanswered: new Map(),
    problems: [],
    pullRequests: new Map(),
  };
  progress.authorizations = await settleHolds(progress, inquiry);
  const settled = await settleOffboardings(progress, inquiry);
  const stillOpen = new Set([...progress.unanswered.keys()].map((commit) => progress.pullRequests.get(commit)));
  const used = [...progress.pullRequests.values()].filter((number) => !stillOpen.has(number));
  const judgedPullRequests = [...new Set([...settled.judgedPullRequests, ...used])].sort((a, b) => a - b);
  return { ...progress, authorizations: { ...settled, judgedPullRequests } };
}

// Asking GitHub what git cannot say about a merge. An answer is stored, so each question is asked once. With no answer
// the grant stays as it is, and the next run asks again.
import type { Declarations } from "../../core/grants/declarations.ts";
import { release } from "../../core/grants/grow.ts";
import type { Judged } from "../../core/grants/judge.ts";
import { deletedOldAddresses, judgeLateOffboarding } from "../../core/grants/late-offboarding.ts";
import type { LimitFacts } from "../../core/grants/limits.ts";
import { isStarted } from "../../core/grants/rights.ts";
import { type Authorizations, type Grant, isOpen, type MergeRef, withGrants } from "../../core/model/grant.ts";
import type { Block } from "../../core/model/plan.ts";
import { parentsOf } from "../../lib/git/log.ts";
import { error, Failure, messageOf, type Problem, problemsOf } from "../../lib/problem.ts";
import { capitalize, listOf, sentence } from "../../lib/text.ts";
import type { DefaultBranch } from "../merges/default-branch.ts";
import type { MergeLookup } from "../merges/pull-requests.ts";
import { type Question, whyRefused } from "./approval.ts";

export interface Inquiry extends LimitFacts {
  branch: DefaultBranch;
  files: Declarations;
  /** The merges that are new in this run, by their commit. */
  recent: ReadonlyMap<string, MergeLookup>;
}

export interface Answers {
  judged: Judged;
  /** The merges that were asked about. */
  asked: MergeRef[];
  whyUnanswered(commit: string): string;
  problems: Problem[];
}

/** What has been found out so far about each merge, by its commit. */
interface Progress {
  authorizations: Authorizations;
  asked: MergeRef[];
  unanswered: Map<string, string>;
  pullRequests: Map<string, number>;
}

const ASK_AGAIN = "The next apply asks again.";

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

/** The old addresses whose file the pull request behind a merge deleted, and that the merge found gone already. */
async function offboardedLate(merge: MergeRef, authorizations: Authorizations, { branch, recent }: Inquiry) {
  const { commit, parent = commit } = merge;
  const [, secondParent] = await parentsOf(branch.repository.root, commit).catch(() => []);
  const head = secondParent ?? (await branch.findPull(recent.get(commit) ?? merge))?.head;
  const proposed = head && (await branch.readBranch(head, parent));
  const deleted = proposed ? deletedOldAddresses(proposed, authorizations) : [];
  const merged = deleted.length > 0 ? await branch.readBranch(commit, parent) : undefined;
  return deleted.filter((address) => !merged?.before.users.has(address));
}

function blockedOffboarding(
  { commit }: MergeRef,
  oldAddresses: string[],
  { message, remedy, approve }: Block,
): Problem {
  const what = `commit ${commit.slice(0, 7)} offboarded ${listOf(oldAddresses)}, whose address had changed by then, but ${message}`;
  const keep = "To keep someone, remove the line `previously` from their new file.";
  return error(what, `${keep} ${remedy}${approve ? ` approve: ${approve}` : ""}`);
}

/** A merge stays unchecked until GitHub has answered, and the removal limits have let its offboardings pass. */
async function settleOffboardings(start: Judged, problems: Problem[], inquiry: Inquiry): Promise<Judged> {
  const uncheckedMerges: MergeRef[] = [];
  let judged = start;
  for (const merge of start.authorizations.uncheckedMerges) {
    const known = problems.length;
    try {
      const oldAddresses = await offboardedLate(merge, judged.authorizations, inquiry);
      const { blocks, ...next } = judgeLateOffboarding(judged, oldAddresses, merge, inquiry);
      problems.push(...blocks.map((block) => blockedOffboarding(merge, oldAddresses, block)));
      judged = next;
    } catch (cause) {
      const message = `commit ${merge.commit.slice(0, 7)} may have offboarded someone under their old address`;
      problems.push(error(message, explain(cause)));
    }
    if (problems.length > known) uncheckedMerges.push(merge);
  }
  return { ...judged, authorizations: { ...judged.authorizations, uncheckedMerges } };
}

/** Never rejects. */
export async function askAboutMerges(judged: Judged, inquiry: Inquiry): Promise<Answers> {
  const { authorizations } = judged;
  const progress: Progress = { authorizations, asked: [], unanswered: new Map(), pullRequests: new Map() };
  const settled = await settleHolds(progress, inquiry);
  const { asked, unanswered, pullRequests } = progress;
  const stillOpen = new Set([...unanswered.keys()].map((commit) => pullRequests.get(commit)));
  const used = [...pullRequests.values()].filter((number) => !stillOpen.has(number));
  const judgedPullRequests = [...new Set([...settled.judgedPullRequests, ...used])].sort((a, b) => a - b);
  const problems: Problem[] = [];
  const answered = await settleOffboardings(
    { ...judged, authorizations: { ...settled, judgedPullRequests } },
    problems,
    inquiry,
  );
  return { judged: answered, asked, problems, whyUnanswered: (commit) => unanswered.get(commit) ?? "" };
}

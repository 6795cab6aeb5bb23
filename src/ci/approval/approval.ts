// `safety.requireApproval`. Every verdict is worked out anew from git and from GitHub's reviews: a comment, a check
// and the state are all things that a writer can edit.

import type { Plan } from "../../core/model/plan.ts";
import { configAt } from "../../core/workspace/revisions.ts";
import type { Side, Step } from "../../core/workspace/timeline.ts";
import { descendsFrom, messagesOf } from "../../lib/git/log.ts";
import { fetchCommit } from "../../lib/git/repository.ts";
import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { editorsIn } from "../github/request.ts";
import type { Range } from "../merges/range.ts";
import type { Hold } from "./holds.ts";
import { claimsOf, type Grant, gives, grantOf, prolonged } from "./rights.ts";

/** What needs an approval, as far as git alone can tell. */
export interface Questions {
  grants: Grant[];
  /** Rights in use whose last day was put off. That needs no write, so there is none to hold. */
  extensions: Grant[];
  /** The commit that switched `requireApproval` off, which needs an approval like any other. */
  switchOff?: Step;
}

export interface Verdict {
  holds: Hold[];
  problems: Problem[];
  /** The commits that `problems` are about. */
  culprits: Step[];
  /** By person: the commit whose pull request was approved. */
  approvedIn: Map<string, Step>;
}

/** Why something does not count as approved. */
interface Objection {
  why: string;
  /** GitHub or git gave no answer, so it may be approved after all. */
  isDoubt?: true;
}

const isRequired = ({ config }: Pick<Side, "config">) => config.safety.requireApproval;
const doubt = (cause: unknown): Objection => ({ why: messageOf(cause), isDoubt: true });

async function switchOffIn(steps: Step[], { workspace, repository }: Range): Promise<Step | undefined> {
  if (isRequired(workspace) || steps.length === 0) return undefined;
  const step = steps.find(({ before }) => isRequired(before));
  const { commit } = (await workspace.snapshot()).state;
  if (step || !commit) return step;
  // A push can move the last applied commit off the branch's line, and leave no commit that switches it off.
  const config = await fetchCommit(repository, commit)
    .then(() => configAt(repository, commit, workspace.config.file))
    .catch(() => undefined);
  return config && isRequired({ config }) ? steps[0] : undefined;
}

/** Undefined if there are none, as where approval is not required. It asks GitHub nothing. */
export async function questionsOf(plan: Plan, range: Range): Promise<Questions | undefined> {
  const { workspace, timeline } = range;
  const { config, today } = workspace;
  const { users } = workspace.userFiles();
  const { state } = await workspace.snapshot();
  const steps = await timeline.unapplied();
  const switchOff = await switchOffIn(steps, range);
  if (!isRequired(workspace) && !switchOff) return undefined;

  const grants = plan.changes.flatMap(claimsOf).map((claim) => grantOf(claim, users.get(claim.userName), today));
  const earlier = steps.map(({ before }) => before);
  const extensions = prolonged(
    earlier.slice(0, earlier.findLastIndex(isRequired) + 1),
    { config, users },
    state,
    today,
  );
  return grants.length + extensions.length > 0 || switchOff ? { grants, extensions, switchOff } : undefined;
}

/** Undefined if someone approved the commit's pull request at a point when its own changes showed what is sought. */
async function objectionTo(
  step: Step,
  shows: (proposal: Step) => Promise<boolean> | boolean,
  { pulls, timeline, repository }: Range,
): Promise<Objection | undefined> {
  const pull = await pulls.behind(step);
  if (!pull) return { why: `commit ${step.id.slice(0, 7)} came by no pull request` };
  const name = `pull request ${pull.number}`;
  const party = pull.requestedBy ? "requester" : "author";
  let objection: Objection = { why: `nobody other than its ${party} has approved ${name}` };
  for (const { login, commit } of await pulls.approvalsOf(pull)) {
    objection = { why: `GitHub no longer says which commit of ${name} was approved` };
    if (!commit) continue;
    try {
      const proposal = await timeline.proposal(commit, step.parent ?? step.id);
      const editors = proposal && pull.requestedBy ? editorsIn(await messagesOf(repository, proposal)) : [];
      if (editors.includes(login)) objection = { why: `${login} edited the request that they approved in ${name}` };
      else if (proposal && (await shows(proposal))) return undefined;
      else objection = { why: `the commit that was approved in ${name} does not show it` };
    } catch (cause) {
      objection = { why: `the commit that was approved in ${name} cannot be fetched (${messageOf(cause)})` };
    }
  }
  return objection;
}

/** The commits that show a grant, newest first, back to the one since which the files have given it without a break. */
async function commitsShowing(grant: Grant, { timeline }: Range): Promise<Step[]> {
  const steps: Step[] = [];
  for await (const step of timeline.steps()) {
    if (!step.after.users.has(grant.userName)) continue;
    const isOrigin = !gives(step.before, grant);
    if (isOrigin || step.touched.has(grant.userName)) steps.push(step);
    if (isOrigin) break;
  }
  return steps;
}

/** The commit whose pull request was approved with this grant in it, or else why the latest was not. */
async function approvalOf(grant: Grant, range: Range): Promise<Step | Objection> {
  const { userName } = grant;
  const steps = await commitsShowing(grant, range);
  const [latest, origin] = [steps[0], steps.at(-1)];
  if (!latest || !origin) return { why: "no file gives it" };

  const shows = ({ before, after, touched, parent = "" }: Step) => {
    if (!gives(after, grant) || after.users.get(userName)?.isFlawed) return false;
    if (!gives(before, grant)) return true;
    // It was on the default branch already. That must be this very grant, and not one that was taken away since.
    return touched.has(userName) && descendsFrom(range.repository, parent, origin.id);
  };
  const movesStart = ({ before, after }: Step) =>
    before.users.get(userName)?.startsOn !== after.users.get(userName)?.startsOn;

  // The first to pass gets the credit: whichever set the start date, or else the oldest.
  const objections = new Map<Step, Objection>();
  for (const step of new Set([steps.find(movesStart) ?? origin, ...steps.toReversed()])) {
    const objection = await objectionTo(step, shows, range).catch(doubt);
    if (!objection) return step;
    objections.set(step, objection);
  }
  return [...objections.values()].find(({ isDoubt }) => isDoubt) ?? (objections.get(latest) as Objection);
}

const RIGHT = { access: "access", admin: "admin rights" };
const ASK_AGAIN = "The next apply asks again";
const RELEASE = "Have someone else approve a pull request that changes this person's file, if only by a comment line";

/** If GitHub or git cannot be asked, nothing counts as approved. */
export async function judge({ grants, extensions, switchOff }: Questions, range: Range): Promise<Verdict> {
  const verdict: Verdict = { holds: [], problems: [], culprits: [], approvedIn: new Map() };
  if (switchOff) {
    const shows = ({ before, after }: Step) => isRequired(before) && !isRequired(after);
    const objection = await objectionTo(switchOff, shows, range).catch(doubt);
    if (!objection) return verdict;
    const message = `\`requireApproval\` stays on, since switching it off needs an approval: ${objection.why}`;
    const remedy = objection.isDoubt ? ASK_AGAIN : "Switch it on again, and then off by an approved pull request";
    verdict.problems.push(error(message, `${remedy}.`, range.workspace.locate(["safety", "requireApproval"])));
    verdict.culprits.push(switchOff);
  }
  for (const grant of grants) {
    const found = await approvalOf(grant, range).catch(doubt);
    if ("why" in found) {
      const reason = `Held, since giving ${RIGHT[grant.right]} needs an approval: ${found.why}`;
      verdict.holds.push({ ...grant, reason: `${reason}. ${found.isDoubt ? ASK_AGAIN : RELEASE}` });
    } else {
      // Admin rights come after access, so their approval is the one that history names.
      verdict.approvedIn.set(grant.userName, found);
    }
  }
  for (const grant of extensions) {
    const found = await approvalOf(grant, range).catch(doubt);
    if (!("why" in found)) continue;
    const message = `${grant.userName} keeps ${RIGHT[grant.right]} for longer than was approved: ${found.why}`;
    verdict.problems.push(error(message, `${found.isDoubt ? ASK_AGAIN : `${RELEASE}, or put the date back`}.`));
    verdict.culprits.push(...(await commitsShowing(grant, range)));
  }
  return verdict;
}

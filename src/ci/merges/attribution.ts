// What history is told of each change: its pull request, and who asked for, approved and merged that.

import type { Change } from "../../core/model/change.ts";
import type { Attribution, Provenance } from "../../core/model/history.ts";
import type { Step } from "../../core/workspace/timeline.ts";
import { clock } from "../../lib/clock.ts";
import { messageOf } from "../../lib/problem.ts";
import { warn } from "../github/runner.ts";
import { findCauses } from "./causes.ts";
import type { Range } from "./range.ts";

/** Each costs three of the 1,000 requests that a job's token has in an hour. Only a lost state comes near this. */
const MOST_NEW_COMMITS = 100;
/** What a stopped run allows for the look-ups that are under way. */
const GRACE_MS = 1000;

/** What has been found out so far. */
interface Findings {
  causes: Map<string, Step[]>;
  credits: Map<Step, Attribution>;
}

/** Those that were applied scheduled what is due today, and always count. Of the others, the newest do. */
export function worthAsking(steps: Iterable<Step>, unapplied: Step[]): Step[] {
  const wanted = new Set(steps);
  const recent = new Set(unapplied.filter((step) => wanted.has(step)).slice(0, MOST_NEW_COMMITS));
  return [...wanted].filter((step) => step.wasApplied || recent.has(step));
}

export function causesOf(changes: Change[], { timeline, workspace }: Range): Promise<Map<Change, Step[]>> {
  return findCauses(changes, timeline, workspace.uncheckedUserFiles().users, workspace.today);
}

async function lookUp(step: Step, { pulls }: Range, { credits }: Findings): Promise<void> {
  const pull = await pulls.behind(step);
  if (!pull) return;
  const { number: pullRequest, author, requestedBy, mergedAt } = pull;
  const credit: Attribution = { pullRequest, author, requestedBy, mergedAt };
  credits.set(step, credit);
  const answers = await Promise.allSettled([pulls.approvalsOf(pull), pulls.whoMerged(pull)]);
  const [approvals, merger] = answers;
  if (approvals.status === "fulfilled") credit.approvedBy = approvals.value.map(({ login }) => login).sort();
  if (merger.status === "fulfilled") credit.mergedBy = merger.value;
  for (const answer of answers) if (answer.status === "rejected") throw answer.reason;
}

async function investigate(changes: Change[], approvedIn: Map<string, Step>, range: Range, findings: Findings) {
  const faults: unknown[] = [];
  const causes = await causesOf(changes, range);
  for (const [{ userName }, steps] of causes) {
    findings.causes.set(userName, [approvedIn.get(userName) ?? [], steps].flat());
  }
  const wanted = worthAsking([...findings.causes.values()].flat(), await range.timeline.unapplied());
  for (const step of new Set([...approvedIn.values(), ...wanted])) {
    await lookUp(step, range, findings).catch((cause) => faults.push(cause));
  }
  if (faults.length > 0) throw faults[0];
}

/** A change that no commit explains, such as one that puts drift right, belongs to the run alone. */
function attributionOf(change: Change, run: Attribution, { causes, credits }: Findings): Attribution {
  const [main, ...others] = causes.get(change.userName) ?? [];
  if (!main) return run;
  const credit = credits.get(main);
  const numbers = new Set(others.flatMap((step) => credits.get(step)?.pullRequest ?? []));
  numbers.delete(credit?.pullRequest ?? 0);
  return { ...run, commit: main.id, ...credit, otherPullRequests: numbers.size > 0 ? [...numbers] : undefined };
}

async function stopped(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
  await clock.sleep(GRACE_MS);
}

/**
 * Starts the search, which runs beside the apply, so that no leaver waits for GitHub. It gives what it could find.
 * `approvedIn` has the commit whose approval lets a person's change go ahead, and that one gets the credit.
 */
export function provenanceOf(changes: Change[], approvedIn: Map<string, Step>, range: Range): Provenance {
  const run = { commit: range.head, actor: range.context.actor };
  const findings: Findings = { causes: new Map(), credits: new Map() };
  const search = investigate(changes, approvedIn, range, findings).catch((cause) =>
    warn(`History will lack some pull requests or approvers of this run: ${messageOf(cause)}`),
  );
  const ended = Promise.race([search, stopped(range.workspace.stop.signal)]);
  return { run, changes: ended.then(() => (change: Change) => attributionOf(change, run, findings)) };
}

// What GitHub knows of the commits that a run applies. Nothing is asked twice, and nothing once GitHub is down.

import type { Step } from "../../core/workspace/timeline.ts";
import { clock } from "../../lib/clock.ts";
import { Failure, Interrupted } from "../../lib/problem.ts";
import { describeError, type GitHubClient, openClient, statusOf } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { type Approval, approvalsOf, type PullRequest, pullBehind, whoMerged } from "../github/pulls.ts";
import { notice, warn } from "../github/runner.ts";

/** GitHub links a commit to its pull request some seconds after the merge. These are for the whole run. */
const SECONDS_BETWEEN_LOOKS = [1, 2, 4, 8, 15, 30];
/** A commit with no mark of a merge is most likely a direct push, and gets only the first pauses. */
const PAUSES_FOR_PLAIN_COMMIT = 2;
const SECONDS_BETWEEN_TRIES = [1, 4];
/** After this many questions in a row, GitHub is taken to be down. */
const MOST_UNANSWERED = 2;

/** Each rejects with a Failure if GitHub cannot be asked. */
export interface Pulls {
  /** Undefined for a direct push. */
  behind(step: Step): Promise<PullRequest | undefined>;
  approvalsOf(pull: PullRequest): Promise<Approval[]>;
  whoMerged(pull: PullRequest): Promise<string | undefined>;
}

function remembered<Key, Value>(ask: (key: Key) => Promise<Value>, nameOf: (key: Key) => string | number) {
  const answers = new Map<string | number, Promise<Value>>();
  return (key: Key): Promise<Value> => {
    const answer = answers.get(nameOf(key)) ?? ask(key);
    answers.set(nameOf(key), answer);
    return answer;
  };
}

/** A run also stops when Totango is down, and then its pull requests must still be found, to be told so. */
function cancellation(stop: AbortSignal): AbortSignal {
  const cancel = new AbortController();
  stop.addEventListener("abort", () => stop.reason instanceof Interrupted && cancel.abort(stop.reason));
  return cancel.signal;
}

export function openPulls(context: RunContext, branch: string, stop: AbortSignal): Pulls {
  const cancelled = cancellation(stop);
  const unanswered: Failure[] = [];
  let client: Promise<GitHubClient> | undefined;
  let pauses = 0;

  async function ask<T>(question: (client: GitHubClient) => Promise<T>, tries = 0): Promise<T> {
    cancelled.throwIfAborted();
    if (unanswered.length >= MOST_UNANSWERED) throw unanswered[0];
    try {
      client ??= openClient(context, cancelled);
      const answer = await question(await client);
      unanswered.length = 0;
      return answer;
    } catch (cause) {
      const seconds = (statusOf(cause) ?? 0) >= 500 && SECONDS_BETWEEN_TRIES[tries];
      if (seconds) return clock.sleep(seconds * 1000, cancelled).then(() => ask(question, tries + 1));
      const failure = new Failure(`GitHub could not be asked (${describeError(cause, context)})`);
      if (statusOf(cause) !== 404) unanswered.push(failure);
      throw failure;
    }
  }

  async function behind(step: Step): Promise<PullRequest | undefined> {
    const pull = await ask((opened) => pullBehind(opened, step.id, branch));
    if (pull || step.wasApplied || !step.parent) return pull;
    const seconds = (step.looksMerged || pauses < PAUSES_FOR_PLAIN_COMMIT) && SECONDS_BETWEEN_LOOKS[pauses++];
    if (seconds) return clock.sleep(seconds * 1000, cancelled).then(() => behind(step));
    const message = `GitHub names no pull request for commit ${step.id.slice(0, 7)}, so it counts as a direct push.`;
    if (step.looksMerged) warn(message);
    else notice(message);
    return undefined;
  }

  const numberOf = ({ number }: PullRequest) => number;
  return {
    behind: remembered(behind, ({ id }) => id),
    approvalsOf: remembered((pull) => ask((opened) => approvalsOf(opened, pull)), numberOf),
    whoMerged: remembered((pull) => ask((opened) => whoMerged(opened, pull)), numberOf),
  };
}

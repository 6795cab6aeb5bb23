// What GitHub knows of the commits that a run applies. Nothing is asked twice, and nothing once GitHub is down.

import type { Commit } from "../../core/workspace/timeline.ts";
import { clock } from "../../lib/clock.ts";
import { Failure, Interrupted } from "../../lib/problem.ts";
import { describeError, type GitHubClient, openClient, statusOf } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { type Approval, approvalsOf, findMergedPull, type PullRequest, whoMerged } from "../github/pulls.ts";
import { notice, warn } from "../github/runner.ts";

/** GitHub links a commit to its pull request some seconds after the merge. These are for the whole run. */
const LINK_WAIT_SECONDS = [1, 2, 4, 8, 15, 30];
/** A commit with no mark of a merge is most likely a direct push, and gets only the first waits. */
const WAITS_FOR_PLAIN_COMMIT = 2;
const RETRY_SECONDS = [1, 4];
/** After this many failed requests in a row, GitHub is taken to be down. */
const MAX_FAILURES = 2;

/** Each rejects with a Failure if GitHub cannot be asked. */
export interface Pulls {
  /** Undefined for a direct push. */
  pullRequestOf(commit: Commit): Promise<PullRequest | undefined>;
  approvalsOf(pull: PullRequest): Promise<Approval[]>;
  whoMerged(pull: PullRequest): Promise<string | undefined>;
}

function memoize<Key, Value>(ask: (key: Key) => Promise<Value>, nameOf: (key: Key) => string | number) {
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
  const failures: Failure[] = [];
  let client: Promise<GitHubClient> | undefined;
  let waits = 0;

  async function ask<T>(question: (client: GitHubClient) => Promise<T>, tries = 0): Promise<T> {
    cancelled.throwIfAborted();
    if (failures.length >= MAX_FAILURES) throw failures[0];
    try {
      client ??= openClient(context, cancelled);
      const answer = await question(await client);
      failures.length = 0;
      return answer;
    } catch (cause) {
      const seconds = (statusOf(cause) ?? 0) >= 500 && RETRY_SECONDS[tries];
      if (seconds) return clock.sleep(seconds * 1000, cancelled).then(() => ask(question, tries + 1));
      const failure = new Failure(`GitHub could not be asked (${describeError(cause, context)})`);
      if (statusOf(cause) !== 404) failures.push(failure);
      throw failure;
    }
  }

  async function pullRequestOf(commit: Commit): Promise<PullRequest | undefined> {
    const pull = await ask((opened) => findMergedPull(opened, commit.id, branch));
    if (pull || commit.wasApplied || !commit.parent) return pull;
    const seconds = (commit.looksMerged || waits < WAITS_FOR_PLAIN_COMMIT) && LINK_WAIT_SECONDS[waits++];
    if (seconds) return clock.sleep(seconds * 1000, cancelled).then(() => pullRequestOf(commit));
    const message = `GitHub names no pull request for commit ${commit.id.slice(0, 7)}, so it counts as a direct push.`;
    if (commit.looksMerged) warn(message);
    else notice(message);
    return undefined;
  }

  const numberOf = ({ number }: PullRequest) => number;
  return {
    pullRequestOf: memoize(pullRequestOf, ({ id }) => id),
    approvalsOf: memoize((pull) => ask((opened) => approvalsOf(opened, pull)), numberOf),
    whoMerged: memoize((pull) => ask((opened) => whoMerged(opened, pull)), numberOf),
  };
}

// In a public repository, anyone can read the logs, summaries, issues, artifacts and branches that name people.
import { Failure } from "../../lib/problem.ts";
import { describeError, httpStatusOf, openClient } from "./client.ts";
import type { RunContext } from "./context.ts";
import { connectToGitHub } from "./terminal.ts";

/** Removals wait for this answer. */
const TIMEOUT_MS = 10_000;

function publicFailure({ owner, repo }: RunContext["repository"], consequence: string): Failure {
  return new Failure(
    `${owner}/${repo} is public, so anyone can read who works for you. ${consequence}`,
    "Make it private: on GitHub, open Settings, and choose `Change visibility` under Danger Zone. Then run this again.",
  );
}

/** GitHub is asked first, because a run that is repeated keeps its old event. */
async function isPrivate(context: RunContext): Promise<boolean | undefined> {
  try {
    const { octokit } = await openClient(context, AbortSignal.timeout(TIMEOUT_MS));
    return (await octokit.rest.repos.get(context.repository)).data.private;
  } catch {
    return context.payload.repository?.private;
  }
}

/** For a job. Throws unless the repository is known to be private. */
export async function assertPrivate(context: RunContext): Promise<void> {
  const answer = await isPrivate(context);
  const consequence = "This job stops, and names nobody";
  if (answer === false) throw publicFailure(context.repository, consequence);
  if (answer) return;
  throw new Failure(`GitHub did not say whether this repository is private. ${consequence}`, "Run the workflow again.");
}

/** For a terminal, before people are written anywhere. With no token, or no origin on GitHub, nobody can be asked. */
export async function assertOriginIsPrivate(folder: string): Promise<void> {
  const github = await connectToGitHub(folder).catch(() => undefined);
  if (!github) return;
  const reply = await github.octokit.rest.repos.get(github.repository).catch((cause) => {
    // Every token can see a public repository.
    if (httpStatusOf(cause) === 404) return undefined;
    throw new Failure(
      `GitHub did not say whether this repository is private (${describeError(cause, github)}). Nothing was written`,
      "Try again. If the token has expired, run `gh auth login`, or set GITHUB_TOKEN to a valid one.",
    );
  });
  if (reply?.data.private === false) throw publicFailure(github.repository, "Nothing was written");
}

// Reading a repository's settings on GitHub, where any one of them may be closed to the token.
import type { Octokit } from "octokit";
import { describeError, openOctokit, statusOf } from "../../ci/github/client.ts";
import { runGit } from "../../lib/git/run.ts";
import type { Verdict } from "./check.ts";

export interface Hub {
  octokit: Octokit;
  repository: { owner: string; repo: string };
  token: string;
}

/** What GitHub said, or why it did not. */
export type Sight<T> =
  { value: T; fault?: undefined; status?: undefined } | { value?: undefined; fault: string; status?: number };

const skipped = (detail: string, remedy: string): Verdict => ({ status: "skipped", detail, remedy });

async function originOf(folder: string): Promise<{ host?: string; name?: string }> {
  const url = await runGit(folder, ["config", "--get", "remote.origin.url"]).catch(() => "");
  const remote = /^(?:\w+:\/\/)?(?:[^@/]+@)?(?<host>[\w.-]+)(?::\d+)?[:/](?<name>[\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/;
  return remote.exec(url.toString().trim())?.groups ?? {};
}

/** The token goes to GitHub's own API, or where GITHUB_API_URL says: never to a host that only a remote names. */
export async function openHub(folder: string, env: NodeJS.ProcessEnv): Promise<Hub | Verdict> {
  const token = (env.GITHUB_TOKEN || env.GH_TOKEN)?.trim();
  if (!token)
    return skipped(
      "there is no token to check the rules and the environment with",
      "Set GITHUB_TOKEN to a token of yours.",
    );
  const origin = await originOf(folder);
  const [owner, repo] = (env.GITHUB_REPOSITORY || origin.name)?.split("/") ?? [];
  if (!owner || !repo)
    return skipped(
      "origin does not name a repository on GitHub",
      "Run this in a clone, or set GITHUB_REPOSITORY to OWNER/NAME.",
    );
  const isGitHubCom = !origin.host || /^(ssh\.|www\.)?github\.com$/i.test(origin.host);
  if (!env.GITHUB_API_URL && !isGitHubCom) {
    const remedy = `Set GITHUB_API_URL to its API, which on Enterprise Server is https://${origin.host}/api/v3.`;
    return skipped(`origin is on ${origin.host}, not on github.com`, remedy);
  }
  if (env.GITHUB_API_URL && !/^https?:\/\/\S+$/i.test(env.GITHUB_API_URL))
    return skipped("GITHUB_API_URL is not a web address", "Write it like https://github.example.com/api/v3.");
  const octokit = await openOctokit({ token, apiUrl: env.GITHUB_API_URL || "https://api.github.com", runId: 0 });
  return { octokit, repository: { owner, repo }, token };
}

export async function look<T>(hub: Hub, reply: Promise<T>): Promise<Sight<T>> {
  try {
    return { value: await reply };
  } catch (cause) {
    return { fault: describeError(cause, hub).replace(/ - https:\S+$/, ""), status: statusOf(cause) };
  }
}

/** `permission` is the one that a fine-grained token needs. GitHub also answers 404 for what a token may not see. */
export function unseen(
  what: string,
  { fault, status }: Sight<unknown> & { fault: string },
  permission: string,
): Verdict {
  if (/upgrade to github/i.test(fault)) {
    const remedy = "Move to a paid plan. Until then, anyone who can push can change who has access.";
    return { status: "warning", detail: `this repository's plan does not include ${what} (${fault})`, remedy };
  }
  if (status === 401) return skipped(`GitHub refused the token (${fault})`, "Set GITHUB_TOKEN to one that is valid.");
  if (status !== 403 && status !== 404) return skipped(`${what} could not be read (${fault})`, "Try again later.");
  return skipped(
    `the token is not allowed to see ${what} (${fault})`,
    `Use the token of an admin of the repository. A fine-grained one needs to read "${permission}".`,
  );
}

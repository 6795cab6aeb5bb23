// Reaching GitHub from someone's own machine, where no runner names the repository or gives a token.
import { spawnSync } from "node:child_process";
import { runGit } from "../../lib/git/run.ts";
import { Failure } from "../../lib/problem.ts";
import { openOctokit } from "./client.ts";

export async function readOrigin(folder: string): Promise<{ host?: string; name?: string; isGitHubCom: boolean }> {
  const url = await runGit(folder, ["config", "--get", "remote.origin.url"]).catch(() => "");
  const remote = /^(?:\w+:\/\/)?(?:[^@/]+@)?(?<host>[\w.-]+)(?::\d+)?[:/](?<name>[\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/;
  const { host, name } = remote.exec(url.toString().trim())?.groups ?? {};
  return { host, name, isGitHubCom: /^(ssh\.|www\.)?github\.com$/i.test(host ?? "") };
}

/** The token goes to GitHub's own API, or where GITHUB_API_URL says: never to a host that only a remote names. */
function apiUrlFor({ host, isGitHubCom }: { host?: string; isGitHubCom: boolean }): string {
  const url = process.env.GITHUB_API_URL;
  if (url && /^https?:\/\/\S+$/i.test(url) && URL.canParse(url)) return url;
  if (url) throw new Failure("GITHUB_API_URL is not a web address", "Write it like https://github.example.com/api/v3.");
  if (!host || isGitHubCom) return "https://api.github.com";
  const remedy = `Set GITHUB_API_URL to its API, which on Enterprise Server is https://${host}/api/v3.`;
  throw new Failure(`origin is on ${host}, not on github.com`, remedy);
}

/** Asks for the login at the API's own host, so that one for github.com is never sent elsewhere. */
function githubCliToken(apiUrl: string): string | undefined {
  const host = new URL(apiUrl).hostname.replace(/^api\.(?=github\.com$|[\w-]+\.ghe\.com$)/, "");
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("TOTANGO_")));
  const gh = spawnSync("gh", ["auth", "token", "--hostname", host], { env, encoding: "utf8", timeout: 20_000 });
  return gh.status === 0 ? gh.stdout.trim() : undefined;
}

/** Makes no call. */
export async function connectToGitHub(folder: string) {
  const origin = await readOrigin(folder);
  const [owner, repo] = (process.env.GITHUB_REPOSITORY || origin.name)?.split("/") ?? [];
  if (!owner || !repo) {
    const remedy = "Run this in a clone, or set GITHUB_REPOSITORY to OWNER/NAME.";
    throw new Failure("origin does not name a repository on GitHub", remedy);
  }
  const apiUrl = apiUrlFor(origin);
  const token = (process.env.GITHUB_TOKEN || process.env.GH_TOKEN)?.trim() || githubCliToken(apiUrl);
  if (!token)
    throw new Failure("there is no token for GitHub", "Run `gh auth login`, or set GITHUB_TOKEN to a token of yours.");
  return { octokit: await openOctokit({ token, apiUrl }), repository: { owner, repo }, token };
}

// The repository on GitHub as a whole, and the token that reaches it.
import { readOrigin } from "../../../ci/github/terminal.ts";
import { problemsOf } from "../../../lib/problem.ts";
import { ApiError, notReadable, unlessMissing } from "../github.ts";
import { fail, ok, type Results, skip, warn } from "../result.ts";
import type { Connected, DoctorContext } from "./row.ts";

export function checkAccess({ github, gitHubError }: DoctorContext): Results {
  if (github) return ok(`the token can see ${github.name}`);
  if (gitHubError instanceof ApiError) return notReadable(gitHubError);
  return gitHubError !== undefined && problemsOf(gitHubError).map(({ message, remedy }) => skip(message, remedy));
}

export function checkRepository({ github: { name, details } }: Connected): Results {
  const makePrivate = "Make it private, under Settings > General.";
  return [
    details.private === false && fail(`${name} is public, so anyone can read its names and addresses`, makePrivate),
    // GitHub calls an internal repository private too.
    details.visibility === "internal" &&
      warn(`${name} is internal, so your whole enterprise can read its names and addresses`, makePrivate),
    details.archived && fail(`${name} is archived, so no workflow runs`, "Unarchive it, under Settings > General."),
  ];
}

export async function requireAdmin({ github: { name, details, scopes } }: Connected): Promise<Results> {
  const origin = await readOrigin(".");
  // People's names would then be pushed to a repository that was not checked.
  const pushesElsewhere = origin.isGitHubCom && origin.name?.toLowerCase() !== name.toLowerCase();
  const lacksScope = scopes !== undefined && !scopes.includes("repo");
  return [
    pushesElsewhere &&
      fail(`GITHUB_REPOSITORY names ${name}, but origin is ${origin.name}`, "Run `unset GITHUB_REPOSITORY`."),
    lacksScope && fail("the GitHub token lacks the `repo` scope", "Add that scope to the token."),
    details.permissions?.admin === false &&
      fail(`the GitHub token is not that of an admin of ${name}`, "Ask an admin to run this, or to make you one."),
  ];
}

/** Without it, the last step would fail. In an empty repository, this is the one call that shows it. */
export async function requireContents({ github: { octokit, repository, call } }: Connected): Promise<Results> {
  await unlessMissing(call("read the branches", "Contents", octokit.rest.repos.listBranches(repository)));
  return [];
}

// An apply in a terminal holds what the job would. It asks GitHub too, if this machine has a token.
import { dirname } from "node:path";
import { notify } from "../../core/terminal/output.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import type { Branch } from "../../lib/git/repository.ts";
import { connectToGitHub } from "../github/terminal.ts";
import { type DefaultBranch, openDefaultBranch } from "../merges/default-branch.ts";

/** Undefined if GitHub cannot be asked from here. */
export async function defaultBranchFromTerminal(
  workspace: Workspace,
  main: Branch,
): Promise<DefaultBranch | undefined> {
  const { repository } = await workspace.storage();
  const github = await connectToGitHub(dirname(workspace.config.file)).catch(() => undefined);
  if (!github || !repository) return undefined;
  const access = {
    repository: github.repository,
    token: github.token,
    apiUrl: github.octokit.request.endpoint.DEFAULTS.baseUrl,
  };
  const noRun = { eventName: "", payload: {}, runId: 0, repositoryUrl: "", runUrl: "", pathOf: String };
  return openDefaultBranch(workspace, { ...main, repository }, { ...access, ...noRun }, (message) => notify(message));
}

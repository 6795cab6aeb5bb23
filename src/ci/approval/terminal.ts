// An apply in a terminal holds what the job would. It asks GitHub too, if this machine has a token.
import { dirname } from "node:path";
import type { Judged } from "../../core/grants/judge.ts";
import { notify, printProblems } from "../../core/terminal/output.ts";
import type { Sources } from "../../core/workspace/merges.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import type { Branch, Repository } from "../../lib/git/repository.ts";
import type { RunContext } from "../github/context.ts";
import { connectToGitHub } from "../github/terminal.ts";
import { lookUpMerges } from "../merges/attribution.ts";
import { openDefaultBranch } from "../merges/default-branch.ts";
import { askAboutMerges } from "./questions.ts";

const NO_RUN = { eventName: "", payload: {}, runId: 0, repositoryUrl: "", runUrl: "", pathOf: String };

/** With no token, every call fails before it is sent. */
async function contextOf({ config }: Workspace): Promise<RunContext> {
  const github = await connectToGitHub(dirname(config.file)).catch(() => undefined);
  if (!github) return { ...NO_RUN, repository: { owner: "", repo: "" }, apiUrl: "" };
  const { repository, token, octokit } = github;
  return { ...NO_RUN, repository, token, apiUrl: octokit.request.endpoint.DEFAULTS.baseUrl };
}

/** The grants, with the answers that this machine can get. */
export async function askFromTerminal(judged: Judged, { files, history }: Sources, workspace: Workspace, main: Branch) {
  const { config, today, stop } = workspace;
  const repository = (await workspace.storage()).repository as Repository;
  const { users: records } = (await workspace.snapshot()).state;
  const context = await contextOf(workspace);
  const branch = openDefaultBranch(workspace, { ...main, repository }, context, (message) => notify(message));
  const recent = new Map(history?.merges.map((merge) => [merge.commit, merge]));
  const answers = await askAboutMerges(judged, { branch, files, config, records, today, recent });
  if (context.token) return { ...answers, merges: await lookUpMerges(answers.asked, branch, stop.signal, notify) };

  const noToken = "There is no token here to ask GitHub with. Let the apply job run.";
  printProblems(answers.problems.map((problem) => ({ ...problem, severity: "warning", remedy: noToken })));
  const whyUnanswered = () => `${noToken} In an emergency, run ${command("apply --skip-approval REASON")}.`;
  return { ...answers, problems: [], whyUnanswered, merges: {} };
}

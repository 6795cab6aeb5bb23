// A proposal is the one pull request in which a job asks for edits: those of a form, of HR's list, or of a review.
// The job keeps it up to date until someone edits it. From then on, a comment says how it differs.
import type { Draft } from "../../core/edit/draft.ts";
import { literal } from "../../core/output/markdown.ts";
import { list, paragraph, RANK, type Section } from "../../core/output/page.ts";
import { configAt, userFilesAt } from "../../core/workspace/revisions.ts";
import { loadSettings, type WorkspaceOptions } from "../../core/workspace/settings.ts";
import { openRepository, type Repository } from "../../lib/git/repository.ts";
import { digest } from "../../lib/text.ts";
import { askForReview } from "../alerts/reviewers.ts";
import type { GitHubClient } from "../github/client.ts";
import { defaultBranchOf } from "../github/context.ts";
import { githubFailure } from "../github/permissions.ts";
import { bodyOf, marker, ownPosts } from "../github/posts.ts";
import { warn, writeSummary } from "../github/runner.ts";
import type { Target } from "../plan/preview.ts";
import { type BranchContent, commitDraft, holdsAlready, readBranch, replaceBranch } from "./branch.ts";
import { type AccessDifference, accessDifferences } from "./differences.ts";
import { findPull, openPull, updatePull } from "./pull-request.ts";

export interface Proposal {
  client: GitHubClient;
  repository: Repository;
  options: WorkspaceOptions;
  /** The name of its branch. */
  name: string;
  /** The default branch, which the job has checked out. */
  target: Target;
  /** Missing unless one is open. */
  pull?: number;
  branch?: BranchContent;
  /** Someone has edited the open pull request. What a closed one held stays in it, so its branch is free. */
  isEdited: boolean;
}

interface ProposalContent {
  draft: Draft;
  /** Where the draft comes from, in the middle of a sentence: "HR's list". */
  source: string;
  title: string;
  /** For the commit, if it has more than the title. */
  message?: string;
  body: string;
}

export async function openProposal(client: GitHubClient, name: string, options: WorkspaceOptions): Promise<Proposal> {
  const repository = await openRepository(".");
  const target = { branch: defaultBranchOf(client.context), commit: await repository.git(["rev-parse", "HEAD"]) };
  const branch = await readBranch(repository, name, target.commit);
  const pull = await findPull(client, name);
  return { client, repository, options, name, target, pull, branch, isEdited: Boolean(pull && branch?.isEdited) };
}

async function compareWith(commit: string, branch: BranchContent, { repository, options, target }: Proposal) {
  const { config, today } = loadSettings(options);
  const usersAt = async (id: string) =>
    (await userFilesAt(repository, id, { config: await configAt(repository, id, config.file), today })).users;
  const versions = {
    fork: await usersAt(branch.fork),
    branch: await usersAt(branch.tip),
    base: await usersAt(target.commit),
    wanted: await usersAt(commit),
  };
  return accessDifferences(versions, today);
}

function differenceSections(differences: AccessDifference[], source: string, runUrl: string): Section[] {
  if (differences.length === 0) return [paragraph(`This pull request now gives the same access as ${source}.`)];
  const line = ({ userName, onBranch, wanted }: AccessDifference) =>
    `${literal(userName)}: this pull request gives **${onBranch}**, and ${source} gives **${wanted}**`;
  return [
    list(`This pull request differs from ${source}`, differences.map(line), RANK.leavers),
    paragraph(
      `Someone has edited this pull request, so the job no longer updates it. Make these changes here, if they are right. Or merge or close it, then [run the job again](${runUrl}).`,
    ),
  ];
}

/** Only a new comment notifies anyone, so there is one each time that the differences change. */
async function commentOn(pull: number, differences: AccessDifference[], source: string, { client, name }: Proposal) {
  const { octokit, context } = client;
  const sections = differenceSections(differences, source, context.runUrl);
  writeSummary(sections);
  const thread = { ...context.repository, issue_number: pull };
  const mark = marker("differences", name);
  const head = `${mark}\n<!-- ${digest(JSON.stringify(differences)).slice(0, 12)} -->`;
  const comments = await octokit.paginate(octokit.rest.issues.listComments, { ...thread, per_page: 100 });
  const last = (await ownPosts(client, comments, mark)).at(-1);
  const isNews = last ? !last.body?.startsWith(head) : differences.length > 0;
  if (isNews) await octokit.rest.issues.createComment({ ...thread, body: bodyOf(head, sections, context) });
}

/** Opens or updates the pull request, or comments on it if someone has edited it. Returns its number. */
export async function putProposal(proposal: Proposal, content: ProposalContent): Promise<number> {
  const { client, repository, name, target, pull, branch } = proposal;
  const { draft, source, title, message = title, body } = content;
  const commit = await commitDraft(repository, target.commit, draft, message);
  if (pull && branch?.isEdited) {
    warn(
      `Someone has edited pull request #${pull}, so it was not updated. Merge or close it, then run this job again.`,
    );
    await commentOn(pull, await compareWith(commit.id, branch, proposal), source, proposal).catch((cause) => {
      throw githubFailure(`#${pull} could not be commented on`, cause, "pull-requests: write", client.context);
    });
    return pull;
  }
  // A push that changes nothing would still cost the pull request its approvals and its checks.
  const isUpToDate = pull && branch && (await holdsAlready(repository, branch, commit));
  if (!isUpToDate) await replaceBranch(repository, name, commit.id, branch?.tip);
  const text = { head: name, base: target.branch, title, body };
  if (pull) {
    await updatePull(client, pull, text, !isUpToDate);
    return pull;
  }
  const opened = await openPull(client, text);
  await askForReview(client, opened, proposal.options);
  return opened;
}

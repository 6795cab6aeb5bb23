// Who is behind a pull request that was opened from a request form.
import { messagesOf } from "../../lib/git/log.ts";
import { ownLogin } from "../github/posts.ts";
import {
  type GitHubUser,
  getIssueAuthor,
  isBot,
  isSameUser,
  listPullCommits,
  listPushes,
  type Push,
  parseRequestBranch,
} from "../github/pulls.ts";
import type { MergedPull } from "./pull-requests.ts";
import type { MergeRange } from "./range.ts";

interface RequestOrigin {
  issue: number;
  /** Missing unless it is certain that the request job opened the pull request for this person. */
  requester?: string;
  /** Everyone who is said to have written a part. A forged name here can only take an approval away. */
  authors: GitHubUser[];
}

const NO_ISSUE = "So the request's issue was not checked. Give the job the permission `issues: write`.";

/** The people in one kind of trailer, such as `Edited-by`. Older requests have only logins, and no ids. */
function peopleIn(messages: string, trailer: string): GitHubUser[] {
  const values = (name: string) =>
    [...messages.matchAll(new RegExp(`^${name}: ([\\w-]+)$`, "gm"))].map(([, value = ""]) => value);
  const byId = values(`${trailer}-id`).map((id) => ({ id: Number(id), login: "" }));
  return [...values(trailer).map((login) => ({ login })), ...byId];
}

/** The messages of a pull request's commits, and the people to whom GitHub credits those that are not merges. */
async function readCommits({ number, head, mergedOnto }: MergedPull, { github, timeline, repository }: MergeRange) {
  const commits = await github.ask(listPullCommits, number).catch(github.ifRefused());
  if (commits) {
    const authors = commits.flatMap(({ parents, author }) =>
      parents.length < 2 && author?.login ? { id: author.id, login: author.login } : [],
    );
    return { messages: commits.map(({ commit }) => commit.message).join("\n"), authors };
  }
  if (!head) return { messages: "", authors: [] };
  await timeline.fetch(head);
  return { messages: await messagesOf(repository, head, mergedOnto), authors: [] };
}

/** The request job acts as a bot, or as the person whose token the workflows are given. */
async function isOpenedByJob({ author }: MergedPull, { github }: MergeRange): Promise<boolean> {
  return author !== undefined && (isBot(author) || author.login === (await github.ask(ownLogin)));
}

/** Undefined for any other pull request. Anyone can give a branch the name of a request, so that proves nothing. */
export async function requestOf(pull: MergedPull, range: MergeRange): Promise<RequestOrigin | undefined> {
  const { github } = range;
  const named = parseRequestBranch(pull.branch);
  if (!named) return undefined;
  const { issue } = named;
  const { messages, authors } = await readCommits(pull, range);
  const hasTrailer = messages.split("\n").includes(`Request: #${issue}`);
  const isByJob = await isOpenedByJob(pull, range);
  if (!hasTrailer && !isByJob) return undefined;

  const issueAuthor = await github.ask(getIssueAuthor, issue).catch(github.ifRefused(NO_ISSUE));
  const claimed = [{ login: named.requester }, ...peopleIn(messages, "Requested-by")];
  const isConfirmed = isByJob && hasTrailer && (!issueAuthor || claimed.some((user) => isSameUser(user, issueAuthor)));
  return {
    issue,
    requester: isConfirmed ? (issueAuthor?.login ?? named.requester) : undefined,
    authors: [...claimed, ...(issueAuthor ? [issueAuthor] : []), ...peopleIn(messages, "Edited-by"), ...authors],
  };
}

/** What a branch proposes, in a form that "Update branch" leaves as it is. */
async function contentAt(head: string, { mergedOnto }: MergedPull, { timeline, repository }: MergeRange) {
  const files = (await timeline.proposal(head, mergedOnto))?.files.map(({ path, after }) => [path, after]);
  return JSON.stringify([files, await messagesOf(repository, head, mergedOnto)]);
}

/** Whether someone pushed work of their own to a pull request, under whatever name they committed it. */
export async function pushedChanges(user: GitHubUser, pull: MergedPull, range: MergeRange): Promise<boolean> {
  const { github } = range;
  const consequence = "So only the commits of a request say who pushed to it.";
  const pushes = await github.ask(listPushes, pull.branch ?? "").catch(github.ifRefused(consequence));
  const isTheirs = ({ by, type }: Push) => by && isSameUser(by, user) && type !== "branch_creation";
  for (const { before, after } of pushes?.filter(isTheirs) ?? []) {
    if ((await contentAt(before, pull, range)) !== (await contentAt(after, pull, range))) return true;
  }
  return false;
}

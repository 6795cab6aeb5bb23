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
import type { DefaultBranch } from "./default-branch.ts";
import type { MergedPull } from "./pull-requests.ts";

interface RequestOrigin {
  issue: number;
  /** Missing unless it is certain that the request job opened the pull request for this person. */
  requester?: string;
  /** Everyone who is said to have written a part. A forged name here can only take an approval away. */
  authors: GitHubUser[];
}

/** The people in one kind of trailer, such as `Edited-by`. They go by id, since a login can change hands. */
function peopleIn(messages: string, trailer: string): GitHubUser[] {
  const ids = [...messages.matchAll(new RegExp(`^${trailer}-id: (\\d+)$`, "gm"))].map(([, id]) => Number(id));
  return ids.map((id) => ({ id, login: "" }));
}

/** The messages of a pull request's commits, and the people to whom GitHub credits those that are not merges. */
async function readCommits({ number }: MergedPull, { github }: DefaultBranch) {
  const commits = await github.ask(listPullCommits, number);
  const authors = commits.flatMap(({ parents, author }) =>
    parents.length < 2 && author?.login ? { id: author.id, login: author.login } : [],
  );
  return { messages: commits.map(({ commit }) => commit.message).join("\n"), authors };
}

/** The request job acts as a bot, or as the person whose token the workflows are given. */
async function isOpenedByJob({ author }: MergedPull, { github }: DefaultBranch): Promise<boolean> {
  return author !== undefined && (isBot(author) || author.login === (await github.ask(ownLogin)));
}

/** Undefined for any other pull request. Anyone can give a branch the name of a request, so that proves nothing. */
export async function requestOf(pull: MergedPull, branch: DefaultBranch): Promise<RequestOrigin | undefined> {
  const { github } = branch;
  const named = parseRequestBranch(pull.branch);
  if (!named) return undefined;
  const { issue } = named;
  const { messages, authors } = await readCommits(pull, branch);
  const hasTrailer = messages.split("\n").includes(`Request: #${issue}`);
  const isByJob = await isOpenedByJob(pull, branch);
  if (!hasTrailer && !isByJob) return undefined;

  const issueAuthor = await github.ask(getIssueAuthor, issue);
  const claimed = [{ login: named.requester }, ...peopleIn(messages, "Requested-by")];
  const isConfirmed = isByJob && hasTrailer && (!issueAuthor || claimed.some((user) => isSameUser(user, issueAuthor)));
  return {
    issue,
    requester: isConfirmed ? (issueAuthor?.login ?? named.requester) : undefined,
    authors: [...claimed, ...(issueAuthor ? [issueAuthor] : []), ...peopleIn(messages, "Edited-by"), ...authors],
  };
}

/** The pushes to a pull request's branch, oldest first. An earlier branch of the same name is not part of it. */
export async function pushesTo({ branch, head }: MergedPull, { github }: DefaultBranch): Promise<Push[]> {
  const pushes = branch ? await github.ask(listPushes, branch) : [];
  const untilMerge = pushes.slice(0, pushes.findLastIndex(({ after }) => after === head) + 1 || undefined);
  return untilMerge.slice(
    Math.max(
      0,
      untilMerge.findLastIndex(({ type }) => type === "branch_creation"),
    ),
  );
}

/** What a branch changes, in a form that "Update branch" leaves as it is. */
async function contentAt(head: string, { mergedOnto }: MergedPull, { readBranch, repository }: DefaultBranch) {
  const { after, touched = [] } = (await readBranch(head, mergedOnto)) ?? {};
  const people = [...touched].sort().map((userName) => [userName, after?.users.get(userName)]);
  return JSON.stringify([people, await messagesOf(repository, head, mergedOnto)]);
}

/** Whether someone pushed work of their own to a pull request, under whatever name they committed it. */
export async function pushedChanges(user: GitHubUser, pull: MergedPull, branch: DefaultBranch): Promise<boolean> {
  const isTheirs = ({ by, type }: Push) => by && isSameUser(by, user) && type !== "branch_creation";
  for (const { before, after } of (await pushesTo(pull, branch)).filter(isTheirs)) {
    if ((await contentAt(before, pull, branch)) !== (await contentAt(after, pull, branch))) return true;
  }
  return false;
}

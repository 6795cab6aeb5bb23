// Who wrote part of a right. Their approval of it does not count, whoever opened the pull request or pushed last.
import { type Claim, writesPartOf } from "../../core/grants/review.ts";
import type { MergeRef } from "../../core/model/grant.ts";
import { type GitHubUser, isSameUser, listPullCommits } from "../github/pulls.ts";
import type { DefaultBranch } from "../merges/default-branch.ts";
import { findPush, type MergedPull } from "../merges/pull-requests.ts";
import { pushesTo } from "../merges/requests.ts";

/** From one commit of a branch to a later one. With no `before`, from the start of the branch. */
interface Step {
  before?: string;
  after: string;
}

/** GitHub adds such a line when someone's suggestion is accepted. */
const CO_AUTHOR = /^Co-authored-by:.*<(?:(\d+)\+)?([\w-]+)@users\.noreply\./gim;

/** Anyone can commit under any name, so pushes count too. GitHub has no log of those for a fork. */
async function stepsBy(user: GitHubUser, pull: MergedPull, branch: DefaultBranch): Promise<Step[]> {
  const isUser = (other: GitHubUser | undefined) => other !== undefined && isSameUser(other, user);
  const pushes = (await pushesTo(pull, branch)).filter(({ by }) => isUser(by));
  const commits = (await branch.github.ask(listPullCommits, pull.number)).filter(({ author, commit }) => {
    const coAuthors = [...commit.message.matchAll(CO_AUTHOR)].map(([, id, login = ""]) => ({ id: Number(id), login }));
    return [author?.login ? { id: author.id, login: author.login } : undefined, ...coAuthors].some(isUser);
  });
  return [
    ...pushes.map(({ type, before, after }) => ({ before: type === "branch_creation" ? undefined : before, after })),
    ...commits.map(({ parents, sha }) => ({ before: parents[0]?.sha, after: sha })),
  ];
}

/** `role` is the one that makes the person an admin in the version that was approved. */
export async function wroteIn(pull: MergedPull, user: GitHubUser, claim: Claim, branch: DefaultBranch, role?: string) {
  const read = (commit?: string) => (commit ? branch.readBranch(commit, pull.mergedOnto) : undefined);
  for (const { before, after } of await stepsBy(user, pull, branch)) {
    if (writesPartOf(await read(before), await read(after), claim, role)) return true;
  }
  return false;
}

/** The same for an earlier merge that asked for the right, and was held. */
export async function wroteEarlier(
  merge: MergeRef,
  user: GitHubUser,
  claim: Claim,
  branch: DefaultBranch,
  role?: string,
) {
  const pull = await branch.findPull(merge);
  const author = pull ? pull.author : (await findPush(merge.commit, branch))?.by;
  if (author && isSameUser(author, user)) return true;
  return pull !== undefined && wroteIn(pull, user, claim, branch, role);
}

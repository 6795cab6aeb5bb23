// The commit that a reviewer saw. GitHub moves a review to the new head after a force push or "Update branch", so the
// commit that a review names is believed only if it did not arrive after the review.
import { listPushes, type PullRequest } from "../github/pulls.ts";
import { type Approval, listTimeline, type TimelineEvent } from "../github/reviews.ts";
import type { GitHub } from "../merges/github.ts";

/** The heads of a pull request around one review. Undefined stands for a head that GitHub does not name. */
interface Heads {
  atReview?: string;
  later: (string | undefined)[];
}

/** The best source, since it has every push with GitHub's own time. It knows nothing of a fork or a renamed branch. */
async function headsByPushes(github: GitHub, { branch }: PullRequest, submittedAt: number): Promise<Heads | undefined> {
  const pushes = branch ? await github.ask(listPushes, branch) : [];
  // Nobody reads a push in the second in which it arrives.
  const last = pushes.findLastIndex(({ at }) => Date.parse(at) < submittedAt);
  return last < 0
    ? undefined
    : { atReview: pushes[last]?.after, later: pushes.slice(last + 1).map(({ after }) => after) };
}

/** The timeline dates each force push, but forgets the commits that it dropped. A commit's date is its author's word. */
async function headsByTimeline(github: GitHub, pull: PullRequest, reviewId: Approval["id"], submittedAt: number) {
  const events = await github.ask(listTimeline, pull.number);
  const position = events.findIndex(({ event, id }) => event === "reviewed" && id === reviewId);
  const isLater = (event: TimelineEvent) =>
    (position >= 0 && events.indexOf(event) > position) ||
    Date.parse(event.created_at ?? event.committer?.date ?? "") > submittedAt;
  const commits = events.filter(({ event }) => event === "committed");
  const forcePushes = events.filter((event) => event.event === "head_ref_force_pushed" && isLater(event));
  const later = [...commits.filter(isLater), ...forcePushes].map(({ sha, commit_id }) => sha ?? commit_id ?? undefined);
  const atReview = forcePushes.length > 0 ? undefined : commits.findLast((commit) => !isLater(commit))?.sha;
  return { atReview, later } satisfies Heads;
}

/** Undefined if GitHub no longer says. */
export async function reviewedCommit(
  github: GitHub,
  pull: PullRequest,
  approval: Approval,
): Promise<string | undefined> {
  const { commit } = approval;
  const submittedAt = Date.parse(approval.submittedAt ?? "");
  const byPushes = await headsByPushes(github, pull, submittedAt);
  const heads = byPushes ?? (await headsByTimeline(github, pull, approval.id, submittedAt));
  if (!commit) return byPushes?.atReview;
  // Unless it was moved, the review knows best: its reviewer may have had an older page open.
  const mayHaveMoved = heads.later.some((head) => head === undefined || head === commit);
  return mayHaveMoved ? heads.atReview : commit;
}

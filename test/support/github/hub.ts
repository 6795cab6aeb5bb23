// What the stand-in knows. The records are plain data, which a test may read and change.
import { clock } from "../../../src/lib/clock.ts";

const SITE = "https://github.example.com/example/people";
export const BOT = "github-actions[bot]";

/** A comment, or a review that only comments, leaves no approval to move. */
const movesWithHead = (review, before) => review.state === "APPROVED" && review.commit_id === before;

export function createHub() {
  let time = 0;
  const hub = {
    repository: { id: 1, name: "people", full_name: "example/people", default_branch: "main", private: true },
    users: [],
    issues: [],
    pulls: [],
    comments: [],
    reviews: [],
    /** The events of issues and pull requests, oldest first. */
    events: [],
    /** Every push to a branch, oldest first. */
    activity: [],

    /** GitHub dates things to the second. Each call gives a later one, so that no two events share it. */
    now() {
      time = Math.max(time + 1000, clock.date());
      return new Date(time).toISOString().replace(/\.\d+/, "");
    },

    /**
     * Someone's account, which is made when they are first named. `permission` is admin, maintain, write, triage, read
     * or none. To rename them, give another `login`.
     */
    user(login, changes = {}) {
      let user = hub.users.find((each) => each.login.toLowerCase() === login.toLowerCase());
      if (!user) {
        const isBot = login.endsWith("[bot]");
        const id = login === BOT ? 41898282 : 1000 + hub.users.length;
        user = { id, login, type: isBot ? "Bot" : "User", permission: isBot ? "none" : "write" };
        hub.users.push(user);
      }
      return Object.assign(user, changes);
    },
    /** The account behind a login, or behind a record that a test wrote with a login alone. */
    account: (who) => (!who || who.id ? who : hub.user(who.login ?? who)),

    pull: (number) => hub.pulls.find((pull) => pull.number === Number(number)),
    issue: (number) => hub.issues.find((issue) => issue.number === Number(number)),
    commentsOn: (number) => hub.comments.filter(({ issue }) => issue === number),

    /** Issues and pull requests share their numbers. Tests choose low ones, so the product's start at `first`. */
    freeNumber(first) {
      let number = first;
      while (hub.pull(number) || hub.issue(number)) number++;
      return number;
    },

    record(issue, event, by, details = {}) {
      const actor = hub.account(by);
      hub.events.push({ id: hub.events.length + 1, issue, event, actor, created_at: hub.now(), ...details });
      return hub.events.at(-1);
    },

    comment(issue, body, by) {
      const now = hub.now();
      const id = (hub.comments.at(-1)?.id ?? 0) + 1;
      const html_url = `${SITE}/issues/${issue}#issuecomment-${id}`;
      hub.comments.push({ id, issue, body, user: hub.account(by), html_url, created_at: now, updated_at: now });
      return hub.comments.at(-1);
    },

    openIssue({ number = hub.freeNumber(100), by = "rita", ...fields }) {
      const now = hub.now();
      const blank = {
        title: "",
        body: null,
        state: "open",
        labels: [],
        assignees: [],
        created_at: now,
        updated_at: now,
      };
      const html_url = `${SITE}/issues/${number}`;
      hub.issues.push({ ...blank, id: number, number, html_url, user: hub.account(by), ...fields });
      return hub.issues.at(-1);
    },

    /** `head` and `base` each have a `ref` and a `sha`. */
    openPull({ number = hub.freeNumber(50), by, head, base, ...fields }) {
      const now = hub.now();
      const blank = { title: "", body: null, state: "open", merged_at: null, created_at: now, updated_at: now };
      const sides = { head: { repo: hub.repository, ...head }, base: { repo: hub.repository, ...base } };
      const html_url = `${SITE}/pull/${number}`;
      hub.pulls.push({ ...blank, id: number, number, html_url, user: hub.account(by), ...sides, ...fields });
      return hub.pulls.at(-1);
    },

    /** A review of the pull request's present head, unless `extra` says otherwise. */
    review(number, by, state = "APPROVED", extra = {}) {
      const review = { id: hub.reviews.length + 1, pull: number, user: hub.account(by), state };
      const context = { commit_id: hub.pull(number).head.sha, submitted_at: hub.now(), author_association: "MEMBER" };
      hub.reviews.push({ ...review, ...context, ...extra });
      return hub.reviews.at(-1);
    },

    /** `type` is GitHub's `activity_type`. Returns the open pull requests whose head this moved. */
    pushed({ branch, before, after, type, by, isUpdateBranch = false }) {
      const entry = { ref: `refs/heads/${branch}`, before, after, activity_type: type, actor: hub.account(by) };
      hub.activity.push({ id: hub.activity.length + 1, ...entry, timestamp: hub.now() });
      if (type === "branch_deletion") return [];
      const moved = hub.pulls.filter(({ state, head }) => state === "open" && head.ref === branch);
      for (const pull of moved) {
        pull.head.sha = after;
        if (type === "force_push") hub.record(pull.number, "head_ref_force_pushed", by, { commit_id: after });
        if (type !== "force_push" && !isUpdateBranch) continue;
        // GitHub is reported to do this: the review then names a commit that its reviewer never saw.
        for (const review of hub.reviews)
          if (review.pull === pull.number && movesWithHead(review, before)) review.commit_id = after;
      }
      return moved;
    },

    /** `landed` has the commits that the merge put on the branch, newest first. */
    merged(number, landed, { by = "merger", at = undefined } = {}) {
      if (at) time = Math.max(time, Date.parse(at) - 1000);
      const { created_at } = hub.record(number, "merged", by, { commit_id: landed[0] });
      const merged_at = at ?? created_at;
      const merge = { merged_at, merged_by: hub.account(by), merge_commit_sha: landed[0], landed };
      Object.assign(hub.pull(number), { state: "closed", closed_at: merged_at, ...merge });
    },

    /** Open pull requests follow the branch. Those that were merged keep its old name. */
    renamedDefaultBranch(name) {
      for (const { state, base } of hub.pulls) if (state === "open") base.ref = name;
      hub.repository.default_branch = name;
    },
  };
  return hub;
}

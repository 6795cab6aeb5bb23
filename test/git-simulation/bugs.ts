// Bugs to plant in the guards, the approvals and the attribution, one at a time, to show that the histories catch them.
// `seed` is the earliest that is known to.

export const BUGS = {
  "the removal limit lets one more go": {
    file: "src/core/plan/guards.ts",
    from: "leavers.length > safety.maxDeactivations",
    to: "leavers.length > safety.maxDeactivations + 1",
    breaks: /over the limit/,
    seed: 14,
  },
  "a last day that was past when merged escapes the limits": {
    file: "src/core/plan/guards.ts",
    from: "endsOn !== undefined && memory.endDates[userName] === endsOn",
    to: "endsOn !== undefined",
    breaks: /over the limit/,
    seed: 9,
  },
  "a protected account can be removed": {
    file: "src/core/plan/guards.ts",
    from: 'change.action !== "deactivate" && !demotes',
    to: "!demotes",
    breaks: /protected|owner@/,
    seed: 88,
  },
  "a reader's approval counts": {
    file: "src/ci/github/reviews.ts",
    from: '["admin", "maintain", "write"].includes(data.permission)',
    to: 'data.permission !== "none"',
    breaks: /no approval|was approved by|outlasted/,
    seed: 21,
  },
  "a review is of the commit that GitHub names": {
    file: "src/ci/approval/reviewed-commit.ts",
    from: "mayHaveMoved ? heads?.atReview : commit",
    to: "commit",
    breaks: /no approval|outlasted|was held/,
    seed: 2,
  },
  "an approval can be used again after a force push": {
    file: "src/ci/approval/grants.ts",
    from: "await wasRemovedSince(commit, grant, removals, range)",
    to: "false",
    breaks: /no approval|was undone/,
    seed: 39,
  },
  "whoever wrote a request can approve it": {
    file: "src/ci/merges/approvers.ts",
    from: "request?.authors.some((author) => isSameUser(author, user))",
    to: "false",
    breaks: /no approval|was approved by|outlasted/,
    seed: 35,
  },
  "the merge queue overlooks admin rights": {
    file: "src/ci/plan/queue.ts",
    from: "!fields.isAdmin",
    to: "true",
    breaks: /the queue's check passed/,
    seed: 56,
  },
  "a branch's name makes someone the requester": {
    file: "src/ci/merges/attribution.ts",
    from: "request?.requester",
    to: "(request?.requester ?? /^totango-request.\\d+-(.+)/.exec(pull.branch ?? '')?.[1])",
    breaks: /was requested by/,
    seed: 21,
  },
  "a deleted file is put down to no pull request": {
    file: "src/ci/merges/causes.ts",
    from: 'differs("isActive")',
    to: '(differs("isActive") && commit.after.users.has(subject))',
    breaks: /history puts/,
    seed: 2,
  },
};

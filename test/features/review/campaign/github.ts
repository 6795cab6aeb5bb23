// A review that has started, in a repository with GitHub's stand-in beside it.
import { expect } from "vitest";
import { flow, startGitHub } from "../../../support/github.ts";
import { repository } from "../../../support/origin.ts";
import { crowd } from "../../../support/world.ts";
import { STAFF, withReview } from "./support.ts";

export const RETURNED = "reviews/q1/returned";
const NO_SECRET = { TOTANGO_APP_TOKEN: "" };

export async function reviewOnGitHub() {
  const w = withReview(await repository({ users: { ...STAFF, ...crowd(6) } }));
  const hub = await startGitHub();
  const github = flow(w, hub);
  expect((await github.apply()).code).toBe(0);
  w.byHand("kit");
  w.write(".gitignore", "sheets/\n");
  await w.start(" --live");
  w.push();
  return {
    w,
    hub,
    github,
    /** Opens a pull request or adds to it, and runs the job on it. */
    upload(number, edit) {
      const { payload, result } = github.propose(number, edit);
      const env = { ...NO_SECRET, GITHUB_REF: `refs/pull/${number}/merge` };
      return github.job("github review", result, "pull_request", payload, env);
    },
    async afterMerge() {
      const result = await github.action({ command: "review" }, { event: "push", env: NO_SECRET });
      expect(result.code, result.all).toBe(0);
      return hub.pulls.filter(({ head }) => head.ref === "totango-review/q1");
    },
  };
}

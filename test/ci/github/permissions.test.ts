import { expect, test } from "vitest";
import { githubFailure } from "../../../src/ci/github/permissions.ts";

test.each([
  [403, "Resource not accessible by integration", expect.stringContaining("Add the line `issues: write`")],
  [403, "You have exceeded a secondary rate limit", expect.stringContaining("Wait an hour")],
  [403, "API rate limit exceeded for installation", expect.stringContaining("Wait an hour")],
  [429, "Too many requests", expect.stringContaining("Wait an hour")],
  [403, "Unable to create comment because issue is locked", undefined],
  [410, "Issues are disabled for this repo", expect.stringContaining("Switch on Issues")],
  [502, "Bad gateway", undefined],
])("the remedy fits GitHub's answer %i %s", (status, message, remedy) => {
  const cause = Object.assign(new Error(message), { status });
  expect(githubFailure("no issue was written", cause, "issues: write", {}).problems).toMatchObject([
    { message: `no issue was written (${status} ${message})`, remedy },
  ]);
});

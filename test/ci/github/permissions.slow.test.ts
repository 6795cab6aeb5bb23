import { expect, test } from "vitest";
import { company } from "../company.ts";

test("a check that may not comment fails with the line to add, unless GitHub gave it a read-only token", async () => {
  const { w, hub, propose } = await company();
  const { plan } = propose(1, () => w.user("cy"));
  hub.permissions = { contents: "read", "pull-requests": "read" };
  const refused = await plan({
    GITHUB_WORKFLOW_REF: "example/people/.github/workflows/totango-plan.yml@refs/pull/1/merge",
  });
  expect(refused).toMatchObject({ code: 1, summary: expect.stringContaining("cy@example.com") });
  expect(refused.stderr).toContain(
    "Add the line `pull-requests: write` under `permissions:` for this job in .github/workflows/totango-plan.yml.",
  );
  expect((await plan({ GITHUB_ACTOR: "dependabot[bot]" })).code).toBe(0);
});

test("an apply that may not comment fails, after the leaver is deactivated", async () => {
  const { w, hub, approved, apply } = await company();
  approved(1, () => w.remove("ana"));
  hub.permissions = { contents: "write", issues: "read", "pull-requests": "read" };
  expect(await apply()).toMatchObject({ code: 1, stderr: expect.stringContaining("`pull-requests: write`") });
  expect(w.live("ana").isActive).toBe(false);
});

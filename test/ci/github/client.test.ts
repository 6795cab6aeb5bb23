import { expect, onTestFinished, test } from "vitest";
import { openOctokit } from "../../../src/ci/github/client.ts";
import { clock } from "../../../src/lib/clock.ts";
import { startGitHub } from "../../support/github.ts";
import { override } from "../../support/override.ts";

const NOW = 1_800_000_000;

test.each([
  { status: 403, headers: { "retry-after": "7" }, waits: [7, 7] },
  { status: 403, headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": `${NOW + 4}` }, waits: [5, 5] },
  { status: 429, headers: {}, waits: [60, 60] },
  { status: 429, headers: { "retry-after": "3600" }, waits: [] },
  { status: 403, headers: {}, waits: [] },
])("after $status with $headers, the client waits $waits seconds", async ({ status, headers, waits }) => {
  const hub = await startGitHub();
  hub.router.get("/issues", (_, response) => response.status(status).set(headers).json({ message: "No" }));
  const waited = [];
  onTestFinished(override(clock, { date: () => NOW * 1000, sleep: async (ms) => void waited.push(ms / 1000) }));
  const octokit = await openOctokit({ token: "hub-token", apiUrl: hub.url });
  await expect(octokit.rest.issues.listForRepo({ owner: "example", repo: "people" })).rejects.toMatchObject({ status });
  expect(waited).toEqual(waits);
});

import { expect, onTestFinished, test } from "vitest";
import { ONCE, openOctokit } from "../../../src/ci/github/client.ts";
import { clock } from "../../../src/lib/clock.ts";
import { Interrupted } from "../../../src/lib/problem.ts";
import { startGitHub } from "../../support/github.ts";
import { override } from "../../support/override.ts";

const NOW = 1_800_000_000;
const REPOSITORY = { owner: "example", repo: "people" };

/** A GitHub that refuses to list issues, and the waits of whoever asks it, in seconds. */
async function refusing(status, headers = {}) {
  const hub = await startGitHub();
  hub.router.get("/issues", (_, response) => response.status(status).set(headers).json({ message: "No" }));
  const waited = [];
  onTestFinished(override(clock, { date: () => NOW * 1000, sleep: async (ms) => void waited.push(ms / 1000) }));
  const octokit = await openOctokit({ token: "hub-token", apiUrl: hub.url });
  return { hub, waited, list: (more = {}) => octokit.rest.issues.listForRepo({ ...REPOSITORY, ...more }) };
}

test.each([
  { status: 403, headers: { "retry-after": "7" }, waits: [7, 7] },
  { status: 403, headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": `${NOW + 4}` }, waits: [5, 5] },
  { status: 429, headers: {}, waits: [60, 60] },
  { status: 429, headers: { "retry-after": "3600" }, waits: [] },
  { status: 403, headers: {}, waits: [] },
  { status: 404, headers: {}, waits: [] },
  { status: 409, headers: {}, waits: [1, 4] },
  { status: 502, headers: {}, waits: [1, 4] },
])("after $status with $headers, the client waits $waits seconds", async ({ status, headers, waits }) => {
  const { hub, waited, list } = await refusing(status, headers);
  await expect(list()).rejects.toMatchObject({ status });
  expect(waited).toEqual(waits);
  expect(hub.calls).toHaveLength(waits.length + 1);
});

test.each([
  { status: 502, calls: 1 },
  { status: 429, calls: 3 },
])("a call that must not take effect twice is sent $calls times if it meets $status", async ({ status, calls }) => {
  const { hub, list } = await refusing(status);
  await expect(list(ONCE)).rejects.toMatchObject({ status });
  expect(hub.calls).toHaveLength(calls);
});

test("a cancelled run does not wait to try GitHub again", async () => {
  const hub = await startGitHub();
  const stop = new AbortController();
  hub.router.get("/issues", () => stop.abort(new Interrupted("SIGTERM")));
  const octokit = await openOctokit({ token: "hub-token", apiUrl: hub.url }, stop.signal);
  let tries = 0;
  const { fetch } = octokit.request.endpoint.DEFAULTS.request;
  const counting = (...args) => ++tries && fetch(...args);
  await expect(octokit.rest.issues.listForRepo({ ...REPOSITORY, request: { fetch: counting } })).rejects.toThrow();
  expect(tries).toBe(1);
});

import { expect, onTestFinished, test } from "vitest";
import { openOctokit } from "../../../src/ci/github/client.ts";
import { listPullCommits } from "../../../src/ci/github/pulls.ts";
import { openGitHub } from "../../../src/ci/merges/github.ts";
import { clock } from "../../../src/lib/clock.ts";
import { Interrupted } from "../../../src/lib/problem.ts";
import { startGitHub } from "../../support/github.ts";
import { override } from "../../support/override.ts";

const NOW = 1_800_000_000;
const REPOSITORY = { owner: "example", repo: "people" };

/** A GitHub that refuses everything, and the waits of whoever asks it, in seconds. */
async function refusing(status, headers = {}) {
  const hub = await startGitHub();
  hub.router.use((_, response) => response.status(status).set(headers).json({ message: "No" }));
  const waited = [];
  onTestFinished(override(clock, { date: () => NOW * 1000, sleep: async (ms) => void waited.push(ms / 1000) }));
  const octokit = await openOctokit({ token: "hub-token", apiUrl: hub.url });
  return { hub, waited, octokit, list: () => octokit.rest.issues.listForRepo(REPOSITORY) };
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
  const { hub, octokit } = await refusing(status);
  await expect(octokit.rest.issues.create({ ...REPOSITORY, title: "Alert" })).rejects.toMatchObject({ status });
  expect(hub.calls).toHaveLength(calls);
});

test("a paged call is tried three times in all, also when a job asks through its cache", async () => {
  const { hub, waited } = await refusing(502);
  const github = openGitHub(
    { token: "hub-token", apiUrl: hub.url, repository: REPOSITORY },
    new AbortController().signal,
  );
  await expect(github.ask(listPullCommits, 1)).rejects.toThrow("502");
  expect({ calls: hub.calls.length, waited }).toEqual({ calls: 3, waited: [1, 4] });
});

test("a query is a POST, but is tried again, since it only reads", async () => {
  const { hub, octokit } = await refusing(502);
  hub.refuse(/graphql/, 502);
  await expect(octokit.graphql("{ viewer { login } }")).rejects.toMatchObject({ status: 502 });
  expect(hub.calls).toHaveLength(3);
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

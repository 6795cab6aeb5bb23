// What a runner gives a job: variables, an event, and files to write to.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { CLI, start, temporaryFolder } from "../process.ts";

const require = createRequire(import.meta.url);

/** A payload that GitHub once sent. */
export function example(event) {
  const payload = structuredClone(require("@octokit/webhooks-examples").find(({ name }) => name === event).examples[0]);
  // The examples come from public repositories. `runner` takes the stand-in's answer instead.
  delete payload.repository?.private;
  return payload;
}

let lastRunId = 1000;

/** The variables of one job, and the files that it writes to. */
export function runner(hub, workspace, event, payload, extra = {}, folder = temporaryFolder()) {
  const file = (name, content = "") => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const default_branch = hub.repository?.default_branch ?? "main";
  const repository = { private: true, ...hub.repository, ...payload.repository, default_branch };
  const env = {
    GITHUB_EVENT_NAME: event,
    GITHUB_EVENT_PATH: file("event.json", JSON.stringify({ ...payload, repository })),
    GITHUB_STEP_SUMMARY: file("summary"),
    GITHUB_OUTPUT: file("output"),
    GITHUB_REPOSITORY: "example/people",
    GITHUB_REF: `refs/heads/${default_branch}`,
    GITHUB_ACTOR: "merger",
    GITHUB_RUN_ID: String(++lastRunId),
    GITHUB_API_URL: hub.url,
    GITHUB_SERVER_URL: "https://github.example.com",
    GITHUB_WORKSPACE: workspace,
    GITHUB_TOKEN: "hub-token",
    ...extra,
  };
  const written = () => ({
    summary: readFileSync(env.GITHUB_STEP_SUMMARY, "utf8"),
    outputs: Object.fromEntries(
      readFileSync(env.GITHUB_OUTPUT, "utf8")
        .split("\n")
        .filter(Boolean)
        .map((line) => line.split("=")),
    ),
  });
  return { env, written };
}

/**
 * Starts the built action as a runner does: a process with no arguments, and its inputs as variables. `checkout` is
 * from world.ts or origin.ts. The returned promise has the child.
 */
export function startAction(hub, checkout, inputs, { event = "push", payload = {}, env = {} } = {}) {
  const job = runner(hub, checkout.dir, event, payload, { GITHUB_TOKEN: undefined });
  const given = Object.entries({ "github-token": "hub-token", ...inputs });
  const variables = Object.fromEntries(given.map(([name, value]) => [`INPUT_${name.toUpperCase()}`, String(value)]));
  const run = start(process.execPath, [CLI], {
    cwd: checkout.dir,
    env: { ...checkout.env, ...job.env, ...variables, ...env },
  });
  const ended = run.then((result) => ({ ...result, ...job.written(), checkout }));
  return Object.assign(ended, { child: run.child });
}

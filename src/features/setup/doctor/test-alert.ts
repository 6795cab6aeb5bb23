// `doctor --test-alert`, as lines like doctor's others.
import { dirname } from "node:path";
import { sendTestAlert } from "../../../ci/alerts/test-alert.ts";
import { connectToGitHub } from "../../../ci/github/terminal.ts";
import { loadSettings, type WorkspaceOptions } from "../../../core/workspace/settings.ts";
import { assertNoErrors, problemsOf } from "../../../lib/problem.ts";
import { type Check, skip } from "../result.ts";

const STATUSES = { sent: "ok", failed: "failed", "not set up": "skipped" } as const;

export async function testAlertChecks(options: WorkspaceOptions): Promise<Check[]> {
  const { config, problems } = loadSettings(options);
  assertNoErrors(problems);
  const connection = await connectToGitHub(dirname(config.file)).catch(problemsOf);
  const github = Array.isArray(connection) ? undefined : connection;
  const [whyNoGitHub] = Array.isArray(connection) ? connection : [];
  const results = await sendTestAlert({ config, env: process.env, github });
  const checks = results.map(({ channel: name, status, detail }): Check => {
    if (name === "issue" && whyNoGitHub) return { name, ...skip(whyNoGitHub.message, whyNoGitHub.remedy) };
    return { name, status: STATUSES[status], detail };
  });
  if (checks.some(({ status }) => status !== "skipped")) return checks;
  const remedy = "GitHub's secrets cannot be read from here. Set the same values in this terminal, and try again.";
  return [...checks, { name: "alerts", status: "failed", detail: "no test alert was sent", remedy }];
}

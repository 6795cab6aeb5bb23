// For `doctor --test-alert`: one harmless alert through each channel.
import type { Config } from "../../core/model/config.ts";
import { problemsOf } from "../../lib/problem.ts";
import { sentence } from "../../lib/text.ts";
import { describeError, type GitHubClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { createIssue } from "./alert.ts";
import { missingAssignees } from "./assignees.ts";
import { HEARTBEAT_VARIABLE, postToChat, sendHeartbeat, WEBHOOK_VARIABLE } from "./webhook.ts";

interface TestAlertInput {
  config: Config;
  env: NodeJS.ProcessEnv;
  github?: { octokit: GitHubClient["octokit"]; repository: RunContext["repository"]; token?: string };
}

export interface TestAlertResult {
  channel: "issue" | "chat" | "heartbeat";
  status: "sent" | "failed" | "not set up";
  /** Whole sentences, with no secret in them. */
  detail: string;
}

type Delivery = Omit<TestAlertResult, "channel">;

const TITLE = "Test alert from totango-gitops";
const TEXT = "Nothing is wrong. When a job fails, its alert comes the same way as this one.";

const notSet = (variable: string): Delivery => ({ status: "not set up", detail: `${variable} is not set here.` });

async function testIssue({ config, github }: TestAlertInput): Promise<Delivery> {
  if (!github) return notSet("GITHUB_TOKEN");
  const { octokit, repository } = github;
  const { assignees } = config.alerts;
  const issue = await createIssue(octokit, { ...repository, title: TITLE, body: TEXT, assignees });
  await octokit.rest.issues.update({ ...repository, issue_number: issue.number, state: "closed" });
  const opened = `Issue #${issue.number} was opened and closed again`;
  const missing = missingAssignees(issue, assignees);
  if (missing.length > 0) {
    const remedy = "Give them access to the repository, or take them out of alerts.assignees.";
    return { status: "failed", detail: `${opened}, but ${missing.join(", ")} could not be assigned. ${remedy}` };
  }
  const note = "GitHub does not notify you of an issue that you open yourself.";
  return { status: "sent", detail: `${opened}, assigned to ${assignees.join(", ") || "nobody"}. ${note}` };
}

async function testChat({ config, env }: TestAlertInput): Promise<Delivery> {
  const message = { title: TITLE, lists: [{ title: "This is a test", items: [TEXT] }] };
  if (!(await postToChat(message, [], config.alerts.format, env))) return notSet(WEBHOOK_VARIABLE);
  return { status: "sent", detail: "The webhook accepted a message. Check that it is in the right channel." };
}

/** Not the URL for a failure: the service would stay in alarm until the next apply. */
async function testHeartbeat({ env }: TestAlertInput): Promise<Delivery> {
  if (!(await sendHeartbeat("success", env))) return notSet(HEARTBEAT_VARIABLE);
  return { status: "sent", detail: "The heartbeat service accepted a call." };
}

/** Never throws. */
export function sendTestAlert(input: TestAlertInput): Promise<TestAlertResult[]> {
  const failed = (cause: unknown): Delivery => {
    const detail = `${sentence(describeError(cause, input.github ?? {}))} ${problemsOf(cause)[0]?.remedy ?? ""}`;
    return { status: "failed", detail: `Not sent: ${detail.trimEnd()}` };
  };
  const tests = [
    { channel: "issue", send: testIssue },
    { channel: "chat", send: testChat },
    { channel: "heartbeat", send: testHeartbeat },
  ] as const;
  return Promise.all(tests.map(async ({ channel, send }) => ({ channel, ...(await send(input).catch(failed)) })));
}

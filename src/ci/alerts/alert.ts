// An alert is one open issue that is kept up to date. Editing an issue notifies nobody, so news is also sent as a
// comment, and to the chat. A hidden line in the issue records what has been sent.

import type { AlertsConfig } from "../../core/model/config.ts";
import { paragraph, type Section } from "../../core/output/page.ts";
import { digest } from "../../lib/text.ts";
import { type GitHubClient, httpStatusOf, openClient } from "../github/client.ts";
import type { RunContext } from "../github/context.ts";
import { githubFailure } from "../github/permissions.ts";
import { bodyOf, findOwnIssues, type OwnIssue } from "../github/posts.ts";
import { warn } from "../github/runner.ts";
import { assign } from "./assignees.ts";
import { type Message, messageSections } from "./message.ts";
import { postToChat } from "./webhook.ts";

export interface Alert {
  marker: string;
  title: string;
  body: Section[];
  /** Names for what people must hear of. One that the issue has not recorded is news. */
  facts: string[];
  /** The facts of earlier runs with the same `scope` stay recorded, so that one which comes and goes is news once. */
  scope?: string;
  /** The merged pull requests that it is about. */
  pullRequests?: number[];
  /** `news` is the part of `facts` that is new. It is undefined for a new issue. */
  describe(news?: ReadonlySet<string>): Message;
}

/** For all the calls of one alert, so that a GitHub that is down does not hold up the chat message for long. */
const GITHUB_TIMEOUT_MS = 45_000;
/** The record must leave room for the text. A fact past this limit is sent again by the next run. */
const MOST_RECORDED = 2000;
/** Ends the issue's text while the chat has missed a message. */
const CHAT_MISSED = "<!-- not sent to the chat -->";

const openAlertClient = (context: RunContext) => openClient(context, AbortSignal.timeout(GITHUB_TIMEOUT_MS));

const fingerprint = (fact: string) => digest(fact).slice(0, 8);

/** For a `catch`: an alert that cannot be sent is only a warning. */
export function warnThat(what: string, context: RunContext): (cause: unknown) => undefined {
  return (cause) => {
    const { message, problems } = githubFailure(what, cause, "issues: write", context);
    warn(`${message}. ${problems[0]?.remedy ?? ""}`.trimEnd());
  };
}

function readRecord(issue: OwnIssue | undefined): { scope?: string; sent: Set<string> } {
  const [, scope, sent = ""] = /^.*\r?\n<!-- sent (\S*):([\da-f ]*) -->/.exec(issue?.body ?? "") ?? [];
  return { scope, sent: new Set(sent.split(" ")) };
}

/** Records all the facts of `alert` as sent. */
function issueBody(alert: Alert, existing: OwnIssue | undefined, context: RunContext): string {
  const record = readRecord(existing);
  const earlier = alert.scope && alert.scope === record.scope ? record.sent : [];
  const sent = [...new Set([...alert.facts.map(fingerprint), ...earlier])].slice(0, MOST_RECORDED);
  return bodyOf(`${alert.marker}\n<!-- sent ${alert.scope ?? ""}:${sent.join(" ")} -->`, alert.body, context);
}

/** The facts that this issue has not told anyone. */
export function unsentFacts(alert: Pick<Alert, "facts">, issue: OwnIssue): Set<string> {
  const { sent } = readRecord(issue);
  return new Set(alert.facts.filter((fact) => !sent.has(fingerprint(fact))));
}

function findNews(alert: Alert, issue: OwnIssue): Message | undefined {
  const unsent = unsentFacts(alert, issue);
  return unsent.size > 0 ? alert.describe(unsent) : undefined;
}

/** An assignee whom GitHub refuses must not cost us the issue. */
export async function createIssue(
  octokit: GitHubClient["octokit"],
  issue: RunContext["repository"] & { title: string; body: string; assignees: string[] },
): Promise<OwnIssue> {
  try {
    return (await octokit.rest.issues.create(issue)).data;
  } catch (cause) {
    if (httpStatusOf(cause) !== 422 || issue.assignees.length === 0) throw cause;
    return createIssue(octokit, { ...issue, assignees: [] });
  }
}

async function postNews({ octokit, context }: GitHubClient, issue: OwnIssue, news: Message): Promise<void> {
  const sections = [...messageSections(news), paragraph(`[See the run](${context.runUrl})`)];
  const body = bodyOf("", sections, context).trimStart();
  await octokit.rest.issues.createComment({ ...context.repository, issue_number: issue.number, body });
}

async function setBody({ octokit, context }: GitHubClient, issue: OwnIssue, body: string): Promise<OwnIssue> {
  if (issue.body !== body)
    await octokit.rest.issues.update({ ...context.repository, issue_number: issue.number, body });
  return { ...issue, body };
}

/** If the comment fails, its facts stay unrecorded, so that the next run sends it. */
async function updateIssue(client: GitHubClient, issue: OwnIssue, alert: Alert): Promise<OwnIssue> {
  const { context } = client;
  const unsent = unsentFacts(alert, issue);
  try {
    if (unsent.size > 0) await postNews(client, issue, alert.describe(unsent));
    unsent.clear();
  } catch (cause) {
    warnThat(`No comment was posted on #${issue.number}`, context)(cause);
  }
  const facts = alert.facts.filter((fact) => !unsent.has(fact));
  return setBody(client, issue, issueBody({ ...alert, facts }, issue, context));
}

async function openIssue({ octokit, context }: GitHubClient, alert: Alert, assignees: string[]): Promise<OwnIssue> {
  const body = issueBody(alert, undefined, context);
  const issue = await createIssue(octokit, { ...context.repository, title: alert.title, body, assignees });
  return { ...issue, body };
}

/** Returns false, after a warning, if a webhook is set and did not take the message. */
export async function sendToChat(
  message: Message,
  issue: OwnIssue | undefined,
  config: AlertsConfig,
  context: RunContext,
) {
  const links = [
    ...(issue ? [{ label: "Open the issue", url: `${context.repositoryUrl}/issues/${issue.number}` }] : []),
    { label: "See the run", url: context.runUrl },
  ];
  const title = `${message.title} in ${context.repository.owner}/${context.repository.repo}`;
  try {
    await postToChat({ ...message, title }, links, config.format, process.env);
    return true;
  } catch (cause) {
    warnThat("The chat message was not sent", context)(cause);
    return false;
  }
}

/** Throws if the issue cannot be written, but only after the chat has been told. */
export async function raiseAlert(alert: Alert, config: AlertsConfig, context: RunContext): Promise<void> {
  let client: GitHubClient;
  let issue: OwnIssue | undefined;
  let news: Message | undefined = alert.describe();
  try {
    client = await openAlertClient(context);
    [issue] = await findOwnIssues(client, alert.marker);
    if (issue && !issue.body?.endsWith(CHAT_MISSED)) news = findNews(alert, issue);
    issue = await (issue ? updateIssue(client, issue, alert) : openIssue(client, alert, config.assignees));
  } catch (cause) {
    if (news) await sendToChat(news, issue, config, context);
    throw cause;
  }

  // Someone who took themselves off the issue is put back only when there is news.
  if (news || !issue.assignees?.length) {
    await assign(client, issue, config.assignees, alert.pullRequests).catch(
      warnThat("The issue was not assigned", context),
    );
  }
  if (!news || (await sendToChat(news, issue, config, context))) return;
  const marked = setBody(client, issue, `${issue.body}\n${CHAT_MISSED}`);
  await marked.catch(warnThat("The chat message will not be tried again", context));
}

/** Closes the alert's issue, if it is open, and says `title` in the chat. `body` replaces the issue's text. */
export async function resolveAlert(
  { marker, title, body }: Pick<Alert, "marker" | "title"> & { body?: Section[] },
  readConfig: () => Promise<AlertsConfig>,
  context: RunContext,
): Promise<void> {
  const client = await openAlertClient(context);
  const issues = await findOwnIssues(client, marker);
  for (const { number } of issues) {
    await client.octokit.rest.issues.update({
      ...context.repository,
      issue_number: number,
      body: body && bodyOf(marker, body, context),
      state: "closed",
      state_reason: "completed",
    });
  }
  if (issues[0]) await sendToChat({ title, lists: [] }, issues[0], await readConfig(), context);
}

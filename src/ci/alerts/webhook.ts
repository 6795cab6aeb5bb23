// Calls to the chat webhook and the heartbeat service. Both URLs are secrets, so no message may show any part of one.
import { unescape as percentDecode } from "node:querystring";
import { isLoopback } from "../../core/config/credentials.ts";
import type { AlertsConfig } from "../../core/model/config.ts";
import { MIB } from "../../lib/files.ts";
import { Failure } from "../../lib/problem.ts";
import { proxySettings } from "../../lib/proxy.ts";
import { chatPayload, type Link, type Message } from "./message.ts";

export const WEBHOOK_VARIABLE = "TOTANGO_ALERT_WEBHOOK";
export const HEARTBEAT_VARIABLE = "TOTANGO_HEARTBEAT_URL";

const TIMEOUT_SECONDS = 10;
/** Teams' workflows, and its older connectors. A workflow answers 202 before it reads a message in the wrong format. */
const TEAMS_PATH = /\/workflows\/[^/]+\/triggers\/|\/IncomingWebhook\//i;
const SLACK_PATH = /\/services\/T\w+\/B\w+\//;
const FAILURE_WORDS = /fail|error|invalid|denied|forbidden|unauthori[sz]ed|not[ _]found|rate[ _]?limit/i;

/** Undefined if the variable is not set. Throws if its value is not safe to call. */
function readWebhookUrl(variable: string, env: NodeJS.ProcessEnv): URL | undefined {
  const text = env[variable]?.trim();
  if (!text) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "https:" || (url?.protocol === "http:" && isLoopback(url))) return url;
  throw new Failure(`${variable} is not an https:// URL`, "Copy the whole URL into that secret again.");
}

/** `fetch` refuses a URL that has a login in it. */
function splitLogin(url: URL): { target: string; headers: Record<string, string> } {
  const target = url.origin + url.pathname + url.search;
  if (!url.username && !url.password) return { target, headers: {} };
  const login = Buffer.from(percentDecode(`${url.username}:${url.password}`)).toString("base64");
  return { target, headers: { authorization: `Basic ${login}` } };
}

/** A GET, or a POST if there is a body. It follows no redirect. */
async function request(url: URL, json: object | undefined): Promise<{ status: number; body: string }> {
  const undici = await import("undici");
  const limit = { maxResponseSize: MIB };
  const dispatcher = isLoopback(url)
    ? new undici.Agent(limit)
    : new undici.EnvHttpProxyAgent({ ...proxySettings(), ...limit });
  const { target, headers } = splitLogin(url);
  const content = json
    ? { method: "POST", headers: { ...headers, "content-type": "application/json" }, body: JSON.stringify(json) }
    : { headers };
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  try {
    const reply = await undici.fetch(target, { ...content, dispatcher, signal, redirect: "manual" });
    return { status: reply.status, body: await reply.text() };
  } finally {
    await dispatcher.destroy();
  }
}

/** JSON is judged by its keys alone, since some services send the message back, and ours are about failures. */
function reportsFailure(body: string): boolean {
  try {
    const { ok, success, status, error, errors } = JSON.parse(body) ?? {};
    return ok === false || success === false || FAILURE_WORDS.test(status) || Boolean(error || errors?.length);
  } catch {
    return FAILURE_WORDS.test(body);
  }
}

/** Only the error's code is shown, since its message may hold the host or the URL. */
function describeNetworkError({ name, cause }: Error): string {
  if (name === "TimeoutError") return `did not answer in ${TIMEOUT_SECONDS} seconds`;
  const code = (cause as NodeJS.ErrnoException | undefined)?.code;
  return `could not be reached${code ? ` (${code})` : ""}`;
}

async function call(variable: string, url: URL, json?: object): Promise<void> {
  const failure = (what: string) => new Failure(`the URL in ${variable} ${what}`, "Check that secret.");
  const { status, body } = await request(url, json).catch((cause) => {
    throw cause instanceof Failure ? cause : failure(describeNetworkError(cause));
  });
  if (status >= 400) throw failure(`answered ${status}`);
  if (status >= 300) throw failure("answered with a redirect, which is never followed");
  if (/^\s*<(!doctype|html)/i.test(body)) throw failure(`answered ${status}, but with a web page, such as a sign-in`);
  if (reportsFailure(body)) throw failure(`answered ${status}, but its reply says that the call failed`);
}

function formatOf({ pathname }: URL): AlertsConfig["format"] | undefined {
  if (TEAMS_PATH.test(pathname)) return "teams";
  return SLACK_PATH.test(pathname) ? "slack" : undefined;
}

/** Returns false if no webhook is set. `format` is for a URL that does not show its service. */
export async function postToChat(
  message: Message,
  links: Link[],
  format: AlertsConfig["format"],
  env: NodeJS.ProcessEnv,
): Promise<boolean> {
  const url = readWebhookUrl(WEBHOOK_VARIABLE, env);
  if (url) await call(WEBHOOK_VARIABLE, url, chatPayload(message, formatOf(url) ?? format, links));
  return url !== undefined;
}

/** Returns false if no heartbeat is set. */
export async function sendHeartbeat(status: "success" | "failure", env: NodeJS.ProcessEnv): Promise<boolean> {
  const url = readWebhookUrl(HEARTBEAT_VARIABLE, env);
  if (!url) return false;
  if (status === "failure") url.pathname = `${url.pathname.replace(/\/+$/, "")}/fail`;
  await call(HEARTBEAT_VARIABLE, url);
  return true;
}

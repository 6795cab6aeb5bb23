// Calls to the chat webhook and the heartbeat service. Both URLs are secrets, so no message may show any part of one.
import { isLoopback } from "../../core/config/credentials.ts";
import { Failure } from "../../lib/problem.ts";
import { proxySettings } from "../../lib/proxy.ts";

export const WEBHOOK_VARIABLE = "TOTANGO_ALERT_WEBHOOK";
export const HEARTBEAT_VARIABLE = "TOTANGO_HEARTBEAT_URL";

const TIMEOUT_SECONDS = 10;

/** Undefined if the variable is not set. Throws if its value is not safe to call. */
function readWebhookUrl(variable: string, env: NodeJS.ProcessEnv): URL | undefined {
  const text = env[variable]?.trim();
  if (!text) return undefined;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "https:" || (url?.protocol === "http:" && isLoopback(url))) return url;
  throw new Failure(`${variable} is not an https:// URL`, "Copy the whole URL into that secret again.");
}

/** A GET, or a POST if there is a body. Returns the status, and follows no redirect. */
async function request(url: URL, json: object | undefined): Promise<number> {
  const undici = await import("undici");
  const dispatcher = isLoopback(url) ? new undici.Agent() : new undici.EnvHttpProxyAgent(proxySettings());
  const post = json && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(json) };
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  try {
    return (await undici.fetch(url, { ...post, dispatcher, signal, redirect: "manual" })).status;
  } finally {
    await dispatcher.destroy();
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
  const status = await request(url, json).catch((cause) => {
    throw cause instanceof Failure ? cause : failure(describeNetworkError(cause));
  });
  if (status >= 400) throw failure(`answered ${status}`);
  if (status >= 300) throw failure("answered with a redirect, which is never followed");
}

/** Returns false if no webhook is set. */
export async function postToWebhook(json: object, env: NodeJS.ProcessEnv): Promise<boolean> {
  const url = readWebhookUrl(WEBHOOK_VARIABLE, env);
  if (url) await call(WEBHOOK_VARIABLE, url, json);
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

// Downloads HR's list. The address is a secret, so no message has a part of it, or the words of a library that may.
import { CookieJar } from "tough-cookie";
import { type Dispatcher, EnvHttpProxyAgent, fetch, type Response } from "undici";
import { clock } from "../../../lib/clock.ts";
import { MIB } from "../../../lib/files.ts";
import { Failure } from "../../../lib/problem.ts";
import { proxySettings } from "../../../lib/proxy.ts";
import { SPREADSHEET_LIMIT } from "../../../lib/spreadsheet/read.ts";

const TIMEOUT_MS = 240_000;
const SECONDS_BEFORE_RETRIES = [1, 4];
const MOST_REDIRECTS = 20;
const CHECK_SECRETS = "Check the secrets HR_EXPORT_URL and HR_EXPORT_AUTHORIZATION.";

interface ListRequest {
  url: URL;
  /** For the origin of `url`, and no other. */
  login: Record<string, string>;
}

const failure = (why: string, remedy = CHECK_SECRETS) =>
  new Failure(`HR's list could not be downloaded: ${why}`, remedy);

const isLoopback = ({ protocol, hostname }: URL) => protocol === "http:" && /^(127\.0\.0\.1|localhost)$/.test(hostname);

function readRequest(address: string, authorization: string): ListRequest {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !(url.protocol === "https:" || isLoopback(url)))
    throw failure("its address does not start with https://");
  const password = url.username && `Basic ${btoa(unescape(`${url.username}:${url.password}`))}`;
  Object.assign(url, { username: "", password: "" });
  const [, name = "Authorization", value] = /^(?:([\w-]+): )?(.*)$/s.exec(authorization || password) ?? [];
  return { url, login: value ? { [name]: value } : {} };
}

/** SharePoint sets a cookie in its first redirect, and wants it back. */
async function followRedirects({ url: first, login }: ListRequest, dispatcher: Dispatcher): Promise<Response> {
  const jar = new CookieJar();
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  for (let url = first, hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const cookie = await jar.getCookieString(url.href);
    const headers = { ...(cookie && { cookie }), ...(url.origin === first.origin && login) };
    const response = await fetch(url, { headers, redirect: "manual", dispatcher, signal });
    const location = response.headers.get("location");
    if (!location || Math.floor(response.status / 100) !== 3) return response;
    await response.body?.cancel();
    for (const line of response.headers.getSetCookie()) await jar.setCookie(line, url.href, { ignoreError: true });
    url = new URL(location, url);
    if (url.protocol !== "https:" && !(isLoopback(first) && isLoopback(url)))
      throw failure("the server sent the job on to an address that is not https://");
  }
  throw failure("the server redirects without end, as a sign-in page may");
}

/** Counts what has been unpacked, since a server may compress it. */
async function readBody({ body }: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > SPREADSHEET_LIMIT)
      throw failure(`it is larger than the limit of ${SPREADSHEET_LIMIT / MIB} MiB`, "Export fewer columns.");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Returns a failure that another try may cure, and throws any other. */
async function tryDownload(request: ListRequest, dispatcher: Dispatcher): Promise<Buffer | Failure> {
  const later = "Run the job again later. If it fails again, check the secrets, and the report in the HR system.";
  try {
    const response = await followRedirects(request, dispatcher);
    const { status } = response;
    if (status === 200) return await readBody(response);
    if (status >= 500 || status === 408 || status === 429) return failure(`the server answered ${status}`, later);
    throw failure(`the server answered ${status}`);
  } catch (thrown) {
    if (thrown instanceof Failure) throw thrown;
    const { name, cause } = thrown as Error & { cause?: { code?: string } };
    return failure(`the connection failed (${cause?.code ?? name})`, later);
  }
}

/** `authorization` is the value of that header, or a whole header such as `X-Api-Key: abc`. */
export async function downloadList(address: string, authorization = ""): Promise<Buffer> {
  const request = readRequest(address, authorization.replace(/[\r\n]/g, "").trim());
  const dispatcher = new EnvHttpProxyAgent(proxySettings());
  try {
    for (let retries = 0; ; retries++) {
      const result = await tryDownload(request, dispatcher);
      if (!(result instanceof Failure)) return result;
      const seconds = SECONDS_BEFORE_RETRIES[retries];
      if (!seconds) throw result;
      await clock.sleep(seconds * 1000);
    }
  } finally {
    await dispatcher.destroy();
  }
}

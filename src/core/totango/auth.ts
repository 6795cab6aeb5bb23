// Signing in, and keeping the credentials out of every message.
import { Failure } from "../../lib/problem.ts";
import { clip } from "../../lib/text.ts";
import type { Credentials } from "../model/config.ts";
import {
  attribute,
  type HttpReply,
  type HttpRequest,
  isScimError,
  isSuccess,
  isWebPage,
  type NoReply,
} from "./http.ts";

/** A server may quote our request back at us, so its words pass through here before anyone sees them. */
export interface Secrets {
  add(secret: string): void;
  redact(text: string): string;
  /** What went wrong, in the server's words where it gave any. */
  describe(result: HttpReply | NoReply): string;
}

function messageIn(reply: HttpReply): string {
  if (reply.status >= 300 && reply.status < 400) return "a redirect, which is never followed; check the tenant's URL";
  if (isWebPage(reply)) return "an HTML page instead of a SCIM reply; check the tenant's URL and any proxy";
  const scimType = attribute(reply.json, "scimtype");
  const said = ["detail", "message", "error_description", "error"]
    .map((name) => attribute(reply.json, name))
    .find((value) => typeof value === "string" && value);
  const kind = isScimError(reply) && typeof scimType === "string" && scimType ? ` (${scimType})` : "";
  return said ? `${said}${kind}` : reply.text.trim();
}

export function createSecrets(): Secrets {
  let spellings: string[] = [];
  const redact = (text: string) => spellings.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text);
  return {
    redact,
    add(secret) {
      const forms = [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)];
      spellings = [...new Set([...spellings, ...forms])].sort((a, b) => b.length - a.length);
    },
    describe(result) {
      if (result.status === undefined) return redact(result.message);
      const words = clip(redact(messageIn(result)), 500);
      return `Totango answered ${result.status}${words ? `: ${words}` : ""}`;
    },
  };
}

export interface Token {
  headers: Record<string, string>;
  /** It came from a renewal and no call has yet passed with it, so renewing again would not help. */
  isUnproven: boolean;
}

interface Auth {
  token(): Promise<Token>;
  /** After a 401 with `rejected`: renews it once for all callers, or throws if that cannot help. */
  renew(rejected: Token, reply: HttpReply): Promise<void>;
}

const REMEDIES: Record<Credentials["variable"], string> = {
  TOTANGO_APP_TOKEN:
    "The token may have expired, or its owner may be disabled. As a global admin of this tenant, make a new token in Totango, and put it in the secret TOTANGO_APP_TOKEN.",
  TOTANGO_ACCESS_TOKEN: "Access tokens expire after a day. Get a new one, or use TOTANGO_APP_TOKEN.",
  TOTANGO_USERNAME:
    "Put the address and password of an active global admin in the secrets TOTANGO_USERNAME and TOTANGO_PASSWORD. If they are right, check tenant.tokenUrl.",
};

/** A web page comes from a proxy or a firewall, which knows nothing of the password. */
function isRejection(result: HttpReply | NoReply): result is HttpReply {
  return result.status !== undefined && [400, 401, 403].includes(result.status) && !isWebPage(result);
}

/** Totango's pages put the token call at the root, under a tenant's prefix, and under the SCIM base. */
export function defaultTokenUrls(url: string): string[] {
  const { origin, pathname } = new URL(url);
  const prefix = /^(.*?)\/api\/v\d+\/scim(\/|$)/.exec(pathname)?.[1] ?? "";
  const paths = new Set([prefix, "", pathname.replace(/\/$/, "")]);
  return [...paths].map((path) => `${origin}${path}/oauth2/api/v1/token`);
}

function tokenRequest(tokenUrl: string, basic: string): HttpRequest {
  const url = new URL(tokenUrl);
  url.searchParams.set("grant_type", "client_credentials");
  return {
    method: "POST",
    origin: url.origin,
    path: url.pathname + url.search,
    headers: { authorization: `Basic ${basic}` },
  };
}

export function createAuth(
  credentials: Credentials,
  tokenUrls: string[],
  secrets: Secrets,
  send: (request: HttpRequest) => Promise<HttpReply | NoReply>,
): Auth {
  const { variable } = credentials;
  const refusal = (what: string, reply: HttpReply) =>
    new Failure(`${what} ${variable}. ${secrets.describe(reply)}`, REMEDIES[variable]);

  /** The password is blamed only if a server has rejected it. */
  function noToken(result: HttpReply | NoReply): Failure {
    if (isRejection(result)) return refusal("Totango refused to sign in with", result);
    if (result.status !== undefined && isSuccess(result))
      return new Failure(`the reply to ${variable}'s sign-in holds no access_token`, "Check tenant.tokenUrl.");
    const unreached = result.status === undefined ? result.remedy : undefined;
    return new Failure(
      `signing in to Totango failed. ${secrets.describe(result)}`,
      unreached ?? "Check tenant.url, tenant.tokenUrl and the network, and try again.",
    );
  }

  async function signIn(basic: string): Promise<string> {
    const results: (HttpReply | NoReply)[] = [];
    for (const url of tokenUrls) {
      const result = await send(tokenRequest(url, basic));
      // Totango's articles print this key in both letter cases.
      const token = result.status !== undefined && isSuccess(result) && attribute(result.json, "access_token");
      if (typeof token === "string" && /^[ -~]+$/.test(token)) return token;
      results.push(result);
    }
    throw noToken(results.find(isRejection) ?? (results[0] as HttpReply | NoReply));
  }

  async function obtain(): Promise<Token["headers"]> {
    if (credentials.variable !== "TOTANGO_USERNAME") {
      secrets.add(credentials.token);
      const isPersonal = variable === "TOTANGO_APP_TOKEN";
      return isPersonal ? { "app-token": credentials.token } : { authorization: `Bearer ${credentials.token}` };
    }
    const basic = Buffer.from(`${credentials.userName}:${credentials.password}`).toString("base64");
    secrets.add(credentials.password);
    secrets.add(basic);
    const token = await signIn(basic);
    secrets.add(token);
    return { authorization: `Bearer ${token}` };
  }

  let current: Promise<Token> | undefined;
  const renewed = new WeakSet<Token>();
  const start = (isUnproven: boolean) => {
    current = obtain().then((headers) => ({ headers, isUnproven }));
    return current;
  };
  return {
    token: () => current ?? start(false),
    async renew(rejected, reply) {
      if (variable !== "TOTANGO_USERNAME" || rejected.isUnproven) throw refusal("Totango does not accept", reply);
      if (renewed.has(rejected)) return;
      renewed.add(rejected);
      await start(true);
    },
  };
}

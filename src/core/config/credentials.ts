import { Failure } from "../../lib/problem.ts";
import type { Credentials } from "../model/config.ts";

export function readCredentials(env: NodeJS.ProcessEnv): Credentials {
  for (const variable of ["TOTANGO_APP_TOKEN", "TOTANGO_ACCESS_TOKEN"] as const) {
    const token = env[variable]?.trim();
    if (!token) continue;
    if (/^[ -~]+$/.test(token)) return { variable, token };
    throw new Failure(`${variable} holds a line break or another character that no token has`, "Copy the token again.");
  }
  const userName = env.TOTANGO_USERNAME?.trim();
  const password = env.TOTANGO_PASSWORD?.replace(/[\r\n]+$/, "");
  if (userName && password) return { variable: "TOTANGO_USERNAME", userName, password };
  if (userName) throw new Failure("TOTANGO_USERNAME is set, but TOTANGO_PASSWORD is not", "Set both.");
  if (password) throw new Failure("TOTANGO_PASSWORD is set, but TOTANGO_USERNAME is not", "Set both.");
  throw new Failure(
    "there are no Totango credentials in the environment",
    "Set TOTANGO_APP_TOKEN, or TOTANGO_ACCESS_TOKEN, or TOTANGO_USERNAME with TOTANGO_PASSWORD.",
  );
}

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** A pull request can edit the config but not the environment, so only the environment can widen this rule. */
export function assertMayReceiveCredentials(address: string, env: NodeJS.ProcessEnv): void {
  const url = new URL(address);
  if (isLoopback(url)) return;
  const { protocol, hostname, host, origin } = url;
  const named = (env.TOTANGO_ALLOW_HOST ?? "").toLowerCase().split(/[\s,]+/);
  const isKnown = hostname.endsWith(".totango.com") || named.includes(hostname) || named.includes(host);
  if (protocol === "https:" && isKnown) return;
  throw new Failure(
    `credentials are not sent to ${origin}`,
    "They go only to https://*.totango.com, to this machine, or to an https host named in TOTANGO_ALLOW_HOST. Check tenant.url and tenant.tokenUrl.",
  );
}

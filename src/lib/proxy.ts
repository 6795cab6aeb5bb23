// The proxy that the environment names.
import { Failure } from "./problem.ts";

/** `host:port` is how curl takes it, and so how many machines have it. */
function proxyIn(variable: string): string | undefined {
  const text = (process.env[variable.toLowerCase()] ?? process.env[variable])?.trim();
  if (!text) return undefined;
  const url = text.includes("://") ? text : `http://${text}`;
  if (URL.canParse(url)) return url;
  // The value is not shown, since it may hold a password.
  throw new Failure(`${variable} is not the address of a proxy`, "Write it like http://proxy.example.com:8080.");
}

/** The options for undici's EnvHttpProxyAgent, or undefined if there is no proxy. */
export function proxySettings(): { httpProxy: string; httpsProxy: string } | undefined {
  const httpProxy = proxyIn("HTTP_PROXY") ?? "";
  const httpsProxy = proxyIn("HTTPS_PROXY") ?? "";
  return httpProxy || httpsProxy ? { httpProxy, httpsProxy } : undefined;
}

// Reaching the tenant, or the sandbox in its place.
import { join } from "node:path";
import { Failure } from "../../lib/problem.ts";
import { assertMayReceiveCredentials, readCredentials } from "../config/credentials.ts";
import { scratchFolder } from "../config/scratch.ts";
import { notify } from "../terminal/output.ts";
import type { Tenant, TenantOptions } from "../totango/tenant.ts";
import { type Settings, sandboxFolderOf } from "./settings.ts";

type Access = Pick<TenantOptions, "url" | "tokenUrl" | "credentials" | "useProxy"> & {
  close?(): Promise<void>;
};

/** Throws unless there is a tenant, credentials for it, and permission to send them there. */
export function realAccess({ config }: Settings): Access {
  const { url, tokenUrl } = config.tenant;
  if (!url) {
    throw new Failure(
      "no tenant is configured",
      `Add \`url:\` under \`tenant:\` in ${config.file}, or add --sandbox to try this without Totango.`,
    );
  }
  assertMayReceiveCredentials(url, process.env);
  const credentials = readCredentials(process.env);
  if (tokenUrl && credentials.variable === "TOTANGO_USERNAME") assertMayReceiveCredentials(tokenUrl, process.env);
  return { url, tokenUrl, credentials, useProxy: true };
}

async function sandboxAccess({ config }: Settings): Promise<Access> {
  const { startSandbox } = await import("../sandbox/server.ts");
  const { openJournal } = await import("../sandbox/journal.ts");
  const { SANDBOX_LOGIN } = await import("../sandbox/gate.ts");
  const { url, close } = await startSandbox({
    ...openJournal(join(scratchFolder(config.file, ...sandboxFolderOf(config)), "accounts.jsonl")),
    quirks: { licenses: config.policy.licenses, dialect: "both" },
    rateLimit: { calls: config.tenant.requestsPerMinute },
  });
  const credentials = { variable: "TOTANGO_USERNAME", ...SANDBOX_LOGIN } as const;
  return { url, credentials, useProxy: false, close };
}

/** Makes no call until one is asked for. */
export async function connect(
  settings: Settings,
  stop: AbortController,
  onExchange?: TenantOptions["onExchange"],
): Promise<Tenant> {
  const { close, ...access } = settings.isSandbox ? await sandboxAccess(settings) : realAccess(settings);
  const { openTenant } = await import("../totango/tenant.ts");
  const tenant = openTenant(settings.config, { ...access, stop, notify, onExchange });
  return { ...tenant, close: () => tenant.close().then(close) };
}

// Reaching the tenant, or the sandbox in its place.
import { join } from "node:path";
import { assertMayReceiveCredentials, readCredentials } from "../../config/credentials.ts";
import { Failure } from "../../model/problem.ts";
import type { Listing } from "../../model/user.ts";
import { scratchFolder } from "../../system/files.ts";
import { notify } from "../../terminal/output.ts";
import type { Tenant, TenantOptions } from "../../totango/tenant.ts";
import { type Project, sandboxFolderOf } from "./project.ts";

type Access = Pick<TenantOptions, "url" | "tokenUrl" | "credentials" | "useProxy"> & { close?(): Promise<void> };

const defaultTokenUrl = (url: string) => new URL("/oauth2/api/v1/token", url).href;

/** Throws unless there is a tenant, credentials for it, and leave to send them there. */
export function realAccess({ config }: Project): Access {
  const { url } = config.tenant;
  if (!url) {
    throw new Failure(
      "no tenant is configured",
      `Add \`url:\` under \`tenant:\` in ${config.file}, or try this with --sandbox.`,
    );
  }
  const tokenUrl = config.tenant.tokenUrl ?? defaultTokenUrl(url);
  assertMayReceiveCredentials(url, process.env);
  const credentials = readCredentials(process.env);
  if (credentials.variable === "TOTANGO_USERNAME") assertMayReceiveCredentials(tokenUrl, process.env);
  return { url, tokenUrl, credentials, useProxy: true };
}

async function sandboxAccess({ config }: Project): Promise<Access> {
  const { startSandbox } = await import("../../sandbox/server.ts");
  const { openJournal } = await import("../../sandbox/journal.ts");
  const { SANDBOX_LOGIN } = await import("../../sandbox/gate.ts");
  const { url, close } = await startSandbox({
    ...openJournal(join(scratchFolder(config.file, ...sandboxFolderOf(config)), "accounts.jsonl")),
    traits: { licenses: config.policy.licenses },
    rateLimit: { calls: config.tenant.requestsPerMinute },
  });
  const credentials = { variable: "TOTANGO_USERNAME", ...SANDBOX_LOGIN } as const;
  return { url, tokenUrl: defaultTokenUrl(url), credentials, useProxy: false, close };
}

/** One sign-in for a whole run, made when it is first needed. */
export interface Connection {
  /** Aborting it stops every call. */
  stop: AbortController;
  tenant(): Promise<Tenant>;
  list(): Promise<Listing>;
}

export async function withConnection<T>(project: Project, work: (connection: Connection) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  let access: Access | undefined;
  let opened: Tenant | undefined;

  async function tenant(): Promise<Tenant> {
    access ??= project.isSandbox ? await sandboxAccess(project) : realAccess(project);
    const { openTenant } = await import("../../totango/tenant.ts");
    opened ??= openTenant(project.config, { ...access, stop, notify });
    return opened;
  }

  try {
    return await work({ stop, tenant, list: async () => (await tenant()).reader.list() });
  } finally {
    await opened?.close();
    await access?.close?.();
  }
}

import type { Config, TenantConfig } from "../model/config.ts";
import { type CallerOptions, createCaller } from "./caller.ts";
import { DIALECTS } from "./dialects.ts";
import { createQueries } from "./queries.ts";
import { createReader, type Reader } from "./reader.ts";
import { TIMING, type Timing } from "./retry.ts";
import { createWriter, type Writer } from "./writer.ts";

/** The tenant's accounts, as read and written with one choice of the settings under `tenant:`. */
export interface TotangoClient {
  reader: Reader;
  writer: Writer;
}

export interface Tenant extends TotangoClient {
  /** The same connection, as if the config said this. */
  assuming(settings: Partial<TenantConfig>): TotangoClient;
  timing: Timing;
  /** The account that the credentials belong to, where they say. */
  owner?: string;
  signIn(): Promise<void>;
  close(): Promise<void>;
}

export type TenantOptions = Omit<CallerOptions, "requestsPerMinute" | "timing"> & { timing?: Timing };

/** Makes no call until one is asked for. */
export function openTenant(config: Config, options: TenantOptions): Tenant {
  const { credentials, timing = TIMING } = options;
  const caller = createCaller({ ...options, timing, requestsPerMinute: config.tenant.requestsPerMinute });
  function assuming(settings: Partial<TenantConfig>): TotangoClient {
    const tenant = { ...config.tenant, ...settings };
    const reader = createReader(createQueries(caller, { ...config, tenant }, options.stop.signal));
    return { reader, writer: createWriter(caller, DIALECTS[tenant.dialect], reader) };
  }
  const owner = credentials.variable === "TOTANGO_USERNAME" ? credentials.userName.toLowerCase() : undefined;
  return { ...assuming({}), assuming, timing, owner, signIn: caller.signIn, close: caller.close };
}

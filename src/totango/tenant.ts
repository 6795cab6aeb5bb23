import type { Config } from "../model/config.ts";
import { type CallerOptions, createCaller } from "./caller.ts";
import { DIALECTS } from "./dialects.ts";
import { createReader, type Reader } from "./reader.ts";
import { TIMING, type Timing } from "./retry.ts";
import { createWriter, type Writer } from "./writer.ts";

export interface Tenant {
  reader: Reader;
  writer: Writer;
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
  const reader = createReader(caller, config, options.stop.signal);
  const writer = createWriter(caller, DIALECTS[config.tenant.dialect], reader);
  const owner = credentials.variable === "TOTANGO_USERNAME" ? credentials.userName.toLowerCase() : undefined;
  return { reader, writer, timing, owner, signIn: caller.signIn, close: caller.close };
}

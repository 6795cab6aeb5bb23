import type { TenantConfig } from "../../../core/model/config.ts";
import type { Check } from "../doctor/types.ts";

/** One request of a probe and its reply, with no secret and nothing of other people's in it. */
export interface ProbeCall {
  method: string;
  path: string;
  body?: unknown;
  reply: { status: number; headers: Record<string, string>; body?: unknown } | { error: string };
}

export interface ProbeReport {
  address: string;
  /** The config as it stands is safe to use. */
  ok: boolean;
  checks: Check[];
  /** The `tenant:` section that suits the server. Null if the probe ended before it knew. */
  tenant: Partial<TenantConfig> | null;
  /** Whether that differs from the config's. */
  isChanged: boolean;
  calls: ProbeCall[];
}

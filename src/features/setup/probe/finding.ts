import type { TenantConfig } from "../../../core/model/config.ts";
import type { Check, CheckResult } from "../result.ts";

type NeededSettings = Partial<Pick<TenantConfig, "dialect" | "reads" | "updates" | "activeFlag" | "addsTeams">>;

/** The result of testing one assumption about the tenant. */
export interface ProbeResult extends CheckResult {
  /** The settings that allow for it. Once the config has them, it is `ok`. */
  needs?: NeededSettings;
}

export type ProbeFinding = ProbeResult & { name: string };

export const REPORT_IT = "Run the probe again with --format json, and attach its output to a bug report.";

/** The finding as it stands for this config. */
export function checkFor(tenant: TenantConfig, { needs, ...check }: ProbeFinding): Check {
  if (!needs) return check;
  const entries = Object.entries(needs);
  const setting = entries.map(([key, value]) => `\`${key}: ${value}\``).join(" and ");
  if (entries.every(([key, value]) => tenant[key as keyof NeededSettings] === value))
    return { name: check.name, status: "ok", detail: `${check.detail}; ${setting} allows for that` };
  return { ...check, remedy: `${check.remedy ?? "Set"} ${setting} under \`tenant:\`.` };
}

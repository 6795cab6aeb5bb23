// From what the probe found to the `tenant:` section that suits it.
import { readTenant } from "../../../core/config/tenant.ts";
import type { TenantConfig } from "../../../core/model/config.ts";
import { type Finding, failed, ok, REPORT_IT } from "./finding.ts";
import type { Life } from "./steps/lifecycle.ts";

const failuresOf = ({ findings }: Life) => findings.filter(({ status }) => status === "failed");

export const isFlawless = (life: Life) => life.isComplete && failuresOf(life).length === 0;

/** The second is taken only if it is plainly better: it got further, or fails less, or needs fewer settings. */
export function betterOf(first: Life, second: Life | undefined): Life {
  const faults = (life: Life) => [
    Number(!life.isComplete),
    failuresOf(life).filter(({ needs }) => !needs).length,
    new Set(failuresOf(life).flatMap(({ needs }) => Object.keys(needs ?? {}))).size,
  ];
  if (!second?.isComplete) return first;
  const gain = faults(first).map((amount, index) => amount - (faults(second)[index] ?? 0));
  return (gain.find(Boolean) ?? 0) > 0 ? second : first;
}

export function dialectFinding(best: Life, lives: Life[], { dialect }: TenantConfig): Finding {
  if (!best.isComplete) return failed("dialect", "neither dialect takes the account through its life", REPORT_IT);
  if (best.quirks.dialect === dialect) return ok("dialect", `the tenant takes the bodies of \`${dialect}\``);
  const own = lives.find(({ quirks }) => quirks.dialect === dialect);
  const why = (own && failuresOf(own)[0]?.detail) ?? "a create is refused";
  const detail = `with \`${dialect}\`, ${why}. The lines below are for \`${best.quirks.dialect}\``;
  return failed("dialect", detail, undefined, { dialect: best.quirks.dialect });
}

/** The keys that a config needs: those that differ from their defaults, and always the dialect. */
export function sectionOf(tenant: TenantConfig): Partial<TenantConfig> {
  const defaults = readTenant({}, []);
  const isNeeded = ([key, value]: [string, unknown]) =>
    key === "dialect" || value !== defaults[key as keyof TenantConfig];
  return Object.fromEntries(Object.entries(tenant).filter(isNeeded));
}

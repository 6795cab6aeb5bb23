// From what the probe found to the `tenant:` section that suits it.
import { readTenant } from "../../../core/config/tenant.ts";
import type { TenantConfig } from "../../../core/model/config.ts";
import { fail, ok } from "../result.ts";
import { type ProbeResult, REPORT_IT } from "./finding.ts";
import type { LifecycleRun } from "./steps/lifecycle.ts";

const failuresOf = ({ findings }: LifecycleRun) => findings.filter(({ status }) => status === "failed");

export const hasPassed = (run: LifecycleRun) => run.isComplete && failuresOf(run).length === 0;

/** The second is taken only if it is plainly better: it got further, or fails less, or needs fewer settings. */
export function betterRun(first: LifecycleRun, second: LifecycleRun | undefined): LifecycleRun {
  if (!second?.isComplete) return first;
  if (!first.isComplete) return second;
  const unfixable = (run: LifecycleRun) => failuresOf(run).filter(({ needs }) => !needs).length;
  const settings = (run: LifecycleRun) =>
    new Set(failuresOf(run).flatMap(({ needs }) => Object.keys(needs ?? {}))).size;
  const gain = unfixable(first) - unfixable(second) || settings(first) - settings(second);
  return gain > 0 ? second : first;
}

export function dialectResult(best: LifecycleRun, runs: LifecycleRun[], { dialect }: TenantConfig): ProbeResult {
  if (!best.isComplete) return fail("neither dialect can create, change and deactivate the account", REPORT_IT);
  if (best.quirks.dialect === dialect) return ok(`Totango takes the bodies of \`${dialect}\``);
  const own = runs.find(({ quirks }) => quirks.dialect === dialect);
  const why = (own && failuresOf(own)[0]?.detail) ?? "a create is refused";
  const detail = `with \`${dialect}\`, ${why}. The lines below are for \`${best.quirks.dialect}\``;
  return { ...fail(detail), needs: { dialect: best.quirks.dialect } };
}

/** The keys that a config needs: those that differ from their defaults, and always the dialect. */
export function tenantSection(tenant: TenantConfig): Partial<TenantConfig> {
  const defaults = readTenant({}, []);
  const isNeeded = ([key, value]: [string, unknown]) =>
    key === "dialect" || value !== defaults[key as keyof TenantConfig];
  return Object.fromEntries(Object.entries(tenant).filter(isNeeded));
}

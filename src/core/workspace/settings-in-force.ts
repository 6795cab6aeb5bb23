import { existsSync } from "node:fs";
import { assertNoErrors, collectProblems, isError, type Problem } from "../../lib/problem.ts";
import { readDateFlag, todayIn } from "../input/dates.ts";
import { usableConfig } from "../merges/configs.ts";
import { lastGoodConfig, lostTenantError } from "./former-tenant.ts";
import { loadSettings, type Settings, type WorkspaceOptions } from "./settings.ts";

/** While the config is broken or lost, the last good one says where the tenant and the state are, so removals go on. */
export async function settingsInForce({ config: named, today }: WorkspaceOptions): Promise<Settings> {
  const problems: Problem[] = [];
  const loaded = collectProblems(problems, () => loadSettings({ config: named, today }));
  if (loaded?.config.tenant.url && usableConfig(loaded)) return loaded;
  const file = loaded?.config.file ?? named ?? "totango.yaml";
  const config = await lastGoodConfig(file);
  problems.push(...(loaded?.problems ?? []));
  if (!config?.state.branch) {
    assertNoErrors(problems);
    return loaded as Settings;
  }
  if (loaded && !problems.some(isError)) problems.push(lostTenantError(loaded, config.tenant.url ?? ""));
  const day = readDateFlag("--today", today) ?? todayIn(config.timezone);
  const exists = existsSync(file);
  return {
    config,
    written: config,
    problems,
    sectionsWithErrors: [""],
    exists,
    locate: () => ({ file }),
    isSandbox: false,
    today: day,
  };
}

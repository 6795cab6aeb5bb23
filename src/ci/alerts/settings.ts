// The settings for an alert about a failed run. They must be had even when the config is what failed.
import { parseConfig } from "../../core/config/config.ts";
import { parseDate, todayIn } from "../../core/input/dates.ts";
import { readText } from "../../core/input/read.ts";
import type { Config } from "../../core/model/config.ts";
import { lastGoodConfig } from "../../core/workspace/former-tenant.ts";
import { loadSettings, type Settings, type WorkspaceOptions } from "../../core/workspace/settings.ts";

interface AlertSettings {
  alerts: Config["alerts"];
  today: string;
  /** Missing if no config says where the people and the state are. */
  settings?: Settings;
}

/** An error in one of these may hide where the people and the state are, or who is ignored. */
const SECTIONS_FOR_LEAVERS = ["", "tenant", "state", "users", "ignore"];

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** A syntax error in another section does not keep this one from being read by itself. */
function readAlertsSection(file: string): Config["alerts"] {
  const [section = ""] = /^alerts:.*(\n([ \t#].*)?$)*/m.exec(readText(file)) ?? [];
  return parseConfig(section, file).config.alerts;
}

function settingsOf(config: Config, today: string): Settings {
  const noErrors = { problems: [], sectionsWithErrors: [], locate: () => ({ file: config.file }) };
  return { ...noErrors, config, written: config, exists: true, isSandbox: false, today };
}

/** A wrong `--today` may be the failure itself. */
function dayOf({ today = "" }: WorkspaceOptions, timezone = "UTC"): string {
  const asked = parseDate(today);
  return typeof asked === "string" ? asked : todayIn(timezone);
}

/** Today's section if it names anyone. Otherwise an error in it may have hidden the names that the earlier one has. */
function chooseAlerts(current: Config["alerts"] | undefined, earlier: Config | undefined): Config["alerts"] {
  if (current?.assignees.length) return current;
  return earlier?.alerts ?? current ?? { assignees: [], format: "slack" };
}

/** Never throws. */
export async function readAlertSettings(options: WorkspaceOptions): Promise<AlertSettings> {
  const file = options.config ?? "totango.yaml";
  const loaded = attempt(() => loadSettings({ config: options.config }));
  const isBroken = (sections: string[]) =>
    !loaded?.config.tenant.url || loaded.sectionsWithErrors.some((section) => sections.includes(section));
  const needsEarlier = isBroken([...SECTIONS_FOR_LEAVERS, "alerts"]);
  const earlier = needsEarlier ? await lastGoodConfig(file).catch(() => undefined) : undefined;
  const config = isBroken(SECTIONS_FOR_LEAVERS) ? earlier : loaded?.config;
  const today = dayOf(options, config?.timezone);
  const alerts = chooseAlerts(loaded?.config.alerts ?? attempt(() => readAlertsSection(file)), earlier);
  return { alerts, today, settings: config && settingsOf(config, today) };
}

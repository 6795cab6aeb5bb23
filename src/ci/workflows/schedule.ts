// Whether the nightly apply runs just after the config's midnight. At any other time, a leaver stays up to a day too long.
import { basename } from "node:path";
import type { Config } from "../../core/model/config.ts";
import { clock } from "../../lib/clock.ts";
import { command } from "../../lib/command-line.ts";
import { error, type Problem } from "../../lib/problem.ts";
import { isSameZone, localHours, zoneName } from "../../lib/time-zone.ts";
import { asArray, asRecord, jobsFor, readJobs, unreadableWorkflows, type WorkflowJob } from "./jobs.ts";

export const NIGHTLY_CRON = "17 0 * * *";

type Schedule = { cron?: unknown; timezone?: unknown };

export const schedulesOf = (jobs: WorkflowJob[]): Schedule[] =>
  jobs.flatMap(({ triggers }) => asArray(triggers.schedule).map(asRecord));

/** Enterprise Server may refuse `timezone:`. People then set the cron, in UTC, to just after their midnight in winter. */
function isMovedToMidnight({ cron, timezone }: Schedule, zone: string): boolean {
  const [, minute, hour] = /^(\d+) (\d+) \* \* \*$/.exec(String(cron)) ?? [];
  if (timezone || !hour || cron === NIGHTLY_CRON) return false;
  const hours = localHours(zone, Number(hour), Number(minute), new Date(clock.date()).getUTCFullYear());
  return hours.every((local) => local <= 1);
}

/** `applyJobs` are those of this config. */
export function scheduleError(applyJobs: WorkflowJob[], config: Config): Problem | undefined {
  const schedules = schedulesOf(applyJobs);
  const zoneOf = ({ timezone }: Schedule) => String(timezone ?? "UTC");
  const fits = (schedule: Schedule) =>
    isSameZone(zoneOf(schedule), config.timezone) || isMovedToMidnight(schedule, config.timezone);
  const [first] = schedules;
  if (!first || schedules.some(fits)) return undefined;

  const zone = zoneName(config.timezone);
  const message = `the nightly apply runs by ${zoneOf(first)} time, but ${config.file} says ${config.timezone}, so a leaver would keep access for up to a day too long`;
  const edit =
    zone === "UTC" ? "remove its line `timezone:`" : `write \`timezone: ${zone}\` below its line \`- cron:\``;
  const remedy = zone
    ? `Run ${command("init --upgrade")}, and commit the result. Or, in this file, ${edit}.`
    : "A schedule takes no offset. Give `timezone` in the config a name, such as Europe/Paris.";
  return error(message, remedy, { file: applyJobs[0]?.file });
}

/** For a pull request's check. `top` leads to the top of the checkout. */
export function scheduleErrors(config: Config, top: string): Problem[] {
  const applyJobs = jobsFor(config.file, readJobs(top), top).filter(({ command }) => command === "apply");
  const found = scheduleError(applyJobs, config);
  const broken = unreadableWorkflows(top).filter((file) => basename(file).startsWith("totango-apply"));
  const message =
    "this workflow cannot be read as YAML in UTF-8, so nothing would be applied and no alert would say so";
  return [...(found ? [found] : []), ...broken.map((file) => error(message, "Undo the change to it.", { file }))];
}

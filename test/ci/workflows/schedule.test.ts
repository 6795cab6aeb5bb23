import { expect, test } from "vitest";
import { parseWorkflow } from "../../../src/ci/workflows/jobs.ts";
import { scheduleError, scheduleErrors } from "../../../src/ci/workflows/schedule.ts";
import { parseConfig } from "../../../src/core/config/config.ts";
import { temporaryFolder } from "../../support/process.ts";
import { folderAt } from "../../support/world.ts";

const configIn = (zone, file = "totango.yaml") => parseConfig(`timezone: ${zone}`, file).config;

test.each([
  ["UTC", "17 0 * * *", undefined, true],
  ["Etc/UTC", "17 0 * * *", undefined, true],
  ["Asia/Kolkata", "17 0 * * *", "Asia/Calcutta", true],
  ["america/los_angeles", "17 0 * * *", "America/Los_Angeles", true],
  ["America/Los_Angeles", "17 0 * * *", undefined, false],
  ["Europe/London", "17 0 * * *", undefined, false],
  ["UTC", "17 0 * * *", "Europe/Paris", false],
  // As the docs have it for a server that refuses `timezone:`.
  ["America/Los_Angeles", "17 8 * * *", undefined, true],
  ["Australia/Sydney", "17 14 * * *", undefined, true],
  ["America/Los_Angeles", "17 7 * * *", undefined, false],
  ["America/Los_Angeles", "17 8 * * 1", undefined, false],
])("a config in %s, and the cron %s in %s: it fits is %s", (zone, cron, timezone, fits) => {
  const jobs = { apply: { steps: [{ uses: "./x", with: { command: "apply" } }] } };
  const workflow = JSON.stringify({ on: { schedule: [{ cron, timezone }] }, jobs });
  expect(scheduleError(parseWorkflow(workflow, "a.yml"), configIn(zone)) === undefined).toBe(fits);
});

test("of what init writes, each tenant's config is held to its own apply workflow", async () => {
  const w = folderAt(temporaryFolder());
  await w.run("init --timezone Asia/Tokyo --action example/totango-gitops@v1");
  await w.run("init --timezone Europe/Paris --config eu.yaml");
  const errors = (zone, file) => scheduleErrors(configIn(zone, w.path(file)), w.dir);
  expect([...errors("Asia/Tokyo", "totango.yaml"), ...errors("Europe/Paris", "eu.yaml")]).toEqual([]);
  expect(errors("Asia/Tokyo", "eu.yaml")).toMatchObject([
    {
      file: w.path(".github/workflows/totango-apply-eu.yml"),
      remedy: expect.stringContaining("`timezone: Asia/Tokyo`"),
    },
  ]);
  w.write(".github/workflows/totango-apply.yml", "on: [");
  expect(errors("Asia/Tokyo", "totango.yaml")).toMatchObject([{ message: expect.stringContaining("cannot be read") }]);
});

import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { clock } from "../../../src/lib/clock.ts";
import { runner } from "../../support/github.ts";
import { override } from "../../support/override.ts";
import { ROOT } from "../../support/process.ts";
import { applied, world } from "../../support/world.ts";

const WORKFLOW = parse(readFileSync(`${ROOT}/.github/workflows/totango-report.yml`, "utf8"));
const ATTACHED = WORKFLOW.jobs.report.steps.at(-1).with.path;

async function job(w, event, flags = "") {
  const { env, written } = runner({ url: "" }, w.dir, event, {});
  return { ...(await w.run(`github report${flags}`, env)), ...written() };
}

test("the job writes the page and both sheets where the workflow attaches them", async () => {
  const w = await applied({ users: { ana: {} } });
  const entry = (time, pullRequest) =>
    JSON.stringify({ time, userName: "ana@example.com", action: "create", fields: [], pullRequest, run: time });
  const times = ["2998-12-31T09:00:00Z", "2999-03-31T09:00:00Z", "2999-04-01T09:00:00Z"];
  w.write("totango.state.history.jsonl", times.map((time, index) => `${entry(time, index + 1)}\n`).join(""));
  w.byHand("root", {}, { isAdmin: true });
  onTestFinished(override(clock, { date: () => Date.parse("2999-04-02T07:29:00Z") }));
  const periodOf = async (event, flags = "") => {
    expect(await job(w, event, ` --today 2999-04-02${flags}`)).toMatchObject({
      code: 0,
      summary: expect.stringContaining("1 unmanaged"),
    });
    return w.read(`${ATTACHED}/history.csv`).match(/^\d{4}\S+?Z/gm);
  };

  expect(await periodOf("workflow_dispatch")).toEqual(times.slice(1));
  expect(await periodOf("workflow_dispatch", " --until 2999-01-01")).toEqual(times.slice(0, 1));
  expect(await periodOf("schedule")).toEqual(times.slice(1, 2));
  expect(w.read(`${ATTACHED}/accounts.csv`)).toMatch(/^root@example.com,.*,unmanaged,/m);
  expect(w.read(`${ATTACHED}/review.html`)).toContain('href="https://github.example.com/example/people/pull/2"');
});

test("without reads the job reviews the state, and says so", async () => {
  const w = await applied({ users: { ana: {} }, config: { tenant: { reads: false } } });
  expect(await job(w, "schedule")).toMatchObject({ code: 0, stdout: expect.stringContaining("::warning::") });
  expect(w.read(`${ATTACHED}/review.html`)).toContain("Totango itself was not read");
});

test("with no tenant the job is skipped", async () => {
  const fresh = await world();
  fresh.write("totango.yaml", "");
  expect(await job(fresh, "schedule")).toMatchObject({ code: 0 });
  expect(fresh.has(ATTACHED)).toBe(false);
});

test("a date that is mistyped in the form is explained on the run's page", async () => {
  expect(await job(await world(), "workflow_dispatch", " --since last-week")).toMatchObject({
    code: 1,
    summary: expect.stringContaining("not a calendar date"),
  });
});

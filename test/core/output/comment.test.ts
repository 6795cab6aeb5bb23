import { expect, test } from "vitest";
import { page } from "../../../src/core/output/page.ts";
import { reportingChart } from "../../../src/core/output/plan/chart.ts";
import { planSections } from "../../../src/core/output/plan/markdown.ts";
import { applied, names } from "../../support/world.ts";

const EFFECT = { branch: "main", alreadyPlanned: [], scheduled: [], unscheduled: [], sections: [], isBehind: false };
const comment = (plan, effect = {}) => page(planSections(plan, { config: "totango.yaml" }, { ...EFFECT, ...effect }));

test("a comment leads with what its own pull request does", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  const quiet = await w.json("plan");
  const claims = comment(quiet, { claimed: names(300) });
  expect(claims).toMatch(/^### Totango plan: 300 imported people brought under management\n/);
  expect(claims).not.toMatch(/no changes/i);

  const extended = [
    { userName: "ana@example.com", event: "ends", from: "2027-01-31", to: "2027-06-30" },
    { userName: "bo@example.com", event: "admin-ends", from: "2027-02-01" },
  ];
  expect(comment(quiet, { extended }).match(/keeps .*/g)).toEqual([
    "keeps access past 2027-01-31, until the end of 2027-06-30 (merging this after 2027-01-31 would give access back).",
    "keeps admin rights past 2027-02-01, with no end date (merging this after 2027-02-01 would give admin rights back).",
  ]);

  w.remove("bo");
  w.user("ana", { adminUntil: "2999-01-08" });
  const busy = comment(await w.json("plan"), { alreadyPlanned: ["bo@example.com"] });
  expect(busy).toContain("1 change, ready to apply\n\nThis pull request gives 1 person admin rights.\n");
  expect(busy).toMatch(
    /`ana@example.com` becomes an admin; is an admin until the end of 2999-01-08.*Not from this pull request: ⛔.*`bo@/s,
  );
});

const move = (userName, old, next, name?) => ({
  action: "patch",
  userName,
  name,
  desired: { managerEmail: next },
  fields: [{ field: "managerEmail", old, new: next }],
});

test("the chart has just the people whose manager changes", () => {
  const retitled = { ...move("di", "bo", "bo"), fields: [{ field: "title", new: "Lead" }] };
  const joiner = { ...move("ed", undefined, "bo"), action: "create" };
  expect(reportingChart([retitled, joiner]).lines).toEqual([]);
  expect(page([reportingChart([move("ana", "bo", "cy", "Ana Núñez"), retitled, joiner])])).toContain(
    '```mermaid\nflowchart LR\n  n0["bo"]\n  n1["Ana Núñez"]\n  n2["cy"]\n  n0 -.- n1\n  n1 --> n2\n```',
  );
});

test("a chart stays within GitHub's limits, and names stay text in it", () => {
  const name = 'direction TB"]%%{init}%%\n```<b>'.padEnd(500, "\uffe5");
  const changes = names(600).map((user) => move(user, `${user}a${name}`, `${user}b${name}`, name));
  const [, chart] = /```mermaid\nflowchart LR\n(.*)\n```/s.exec(page([reportingChart(changes)]));
  const lines = chart.split("\n");
  expect(chart.length).toBeLessThan(50_000);
  expect(lines.filter((line) => line.includes("-")).length).toBe(60);
  expect(lines.filter((line) => !/^ {2}n\d+(\["(\w| |#\d+;)+"\]| -(\.-|->) n\d+)$/.test(line))).toEqual([]);
  expect(chart).not.toContain("direction ");
});

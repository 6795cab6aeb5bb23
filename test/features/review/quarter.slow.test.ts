import { parse } from "csv-parse/sync";
import { expect, onTestFinished, test, vi } from "vitest";
import { requestBranch } from "../../../src/ci/github/pulls.ts";
import { company } from "../../ci/company.ts";
import { ON_BRANCH } from "../../support/origin.ts";
import { crowd } from "../../support/world.ts";

const BOUND = { ...ON_BRANCH, safety: { requireApproval: true }, roles: { lead: { title: "Lead" } } };
const QUARTER = "--since 2027-01-01 --until 2027-03-31";
const short = (userName) => userName.replace("@example.com", "");

test("a quarter with each kind of hold leaves evidence of just what happened", { timeout: 300_000 }, async () => {
  vi.useFakeTimers({ toFake: ["Date"], shouldAdvanceTime: true, now: new Date("2026-12-01T09:00:00Z") });
  onTestFinished(() => void vi.useRealTimers());
  const c = await company({ users: { ...crowd(4), ana: {}, bo: {} }, config: { roles: BOUND.roles } });
  const { w, hub, propose, review, merge, direct, bodies } = c;
  const touch = (name) => w.write(`users/${name}.yaml`, `${w.read(`users/${name}.yaml`)}# Seen\n`);
  const at = (time) => ({ at: `2027-${time}:00Z`, by: "max" });
  const admins = () => [...w.sandbox.accounts.keys()].map(short).filter((name) => w.live(name).isAdmin);

  /** Runs the apply at a time, and returns whom it held. */
  async function apply(time, event = "push") {
    vi.setSystemTime(new Date(at(time).at));
    const run = await c.job("github apply", "main", event, {});
    const held = [...run.stdout.matchAll(/^::error::.*?(\w+@example\.com).*held/gim)].map(([, name]) => short(name));
    expect(run.code, run.all).toBe(held.length > 0 ? 1 : 0);
    return held.sort();
  }

  // January: a joiner on a contract, asked for by form, and admin rights for a while.
  direct(() => w.config(BOUND));
  hub.openIssue({ number: 40, by: "quinn" });
  const form = { author: "github-actions[bot]", branch: requestBranch(40, "quinn") };
  const request = () => {
    w.user("cy", { startsOn: "2027-01-11", endsOn: "2027-03-15" });
    w.commit("Add cy\n\nRequest: #40\nRequested-by: quinn");
  };
  propose(1, request, form);
  for (const login of ["quinn", "rita"]) review(1, login);
  merge(1, at("01-04T09:00"));
  c.approved(2, () => w.user("user000", { adminUntil: "2027-03-15" }), { ...at("01-04T10:00"), how: "squash" });
  expect(await apply("01-04T10:06")).toEqual([]);
  expect(await apply("01-11T00:30", "schedule")).toEqual([]);

  // February: a direct push, an edit after approval, and two pull requests that make an admin only together.
  direct(() => w.user("mal"));
  propose(3, () => w.user("di"));
  review(3, "sam");
  propose(3, () => w.user("di", { isAdmin: true }));
  merge(3, at("02-01T09:00"));
  propose(4, () => w.user("ana", { role: "lead" }));
  propose(5, () => w.config({ ...BOUND, roles: { lead: { title: "Lead", isAdmin: true } } }));
  for (const number of [4, 5]) {
    review(number, "rita");
    merge(number, at("02-01T09:00"));
  }
  expect(await apply("02-01T09:06")).toEqual(["ana", "di", "mal"]);
  expect(bodies(3)[0]).toMatch(/`di@example.com`[^\n]*approved in pull request 3 does not show it/);
  expect(bodies(5)[0]).toMatch(/`ana@example.com`[^\n]*approved in pull request 5 does not show it/);
  expect(admins()).toEqual(["user000"]);
  expect(w.live("mal")).toBeUndefined();
  expect(w.live("ana").title).toBe("Lead");

  // A leaver needs no approval, and an approved joiner waits only while GitHub is down.
  propose(6, () => w.remove("bo"));
  merge(6, at("02-10T14:00"));
  expect(await apply("02-10T14:30")).toEqual(["ana", "di", "mal"]);
  c.approved(7, () => w.user("ed"), { ...at("02-20T09:00"), how: "rebase" });
  let isDown = true;
  hub.router.get("/commits/:sha/pulls", (_, response, next) => (isDown ? response.status(502).json({}) : next()));
  expect(await apply("02-20T09:06")).toEqual(["ana", "di", "ed", "mal"]);
  isDown = false;

  // March: one hold is approved, and the others are taken back. Then the dates come.
  c.approved(
    8,
    () => {
      touch("ana");
      w.user("di");
      w.remove("mal");
    },
    at("03-01T09:00"),
  );
  expect(await apply("03-01T09:06")).toEqual([]);
  expect(await apply("03-16T00:45", "schedule")).toEqual([]);
  expect(admins()).toEqual(["ana"]);

  const happened = [
    // Day, person, event, pull request, requester, approvers, who ran it, hours to removal.
    "01-04|user000|admin grant|2||rita|merger|",
    "01-11|cy|joiner|1|quinn|rita|schedule|",
    "02-01|ana||4||rita|merger|",
    "02-01|di|joiner|3||sam|merger|",
    "02-10|bo|leaver|6||(nobody)|merger|0.5",
    "03-01|ana|admin grant|8||rita|merger|",
    "03-01|ed|joiner|7||rita|merger|",
    "03-01|mal|leaver|8||rita|merger|0.1",
    "03-16|cy|leaver|1|quinn|rita|schedule|0.75",
    "03-16|user000|admin removal|2||rita|schedule|",
  ];
  const line = (time, userName, ...rest) => [time.slice(5, 10), short(userName), ...rest].join("|");

  const rows = parse((await w.run(`history ${QUARTER} --format csv`)).stdout, { bom: true, columns: true });
  const columns = ["Time", "Email", "Event", "Pull request", "Requested by", "Approved by", "Run by"];
  const hours = (amount) => (amount ? Math.round(amount * 20) / 20 : "");
  expect(rows.map((row) => line(...columns.map((name) => row[name]), hours(row["Hours to removal"]))).sort()).toEqual(
    happened,
  );

  const { entries } = await w.json(`history ${QUARTER}`);
  expect(entries.map(({ mergedBy, mergedAt }) => [mergedBy, mergedAt])).toEqual(
    entries.map(({ pullRequest }) => ["max", hub.pulls.find(({ number }) => number === pullRequest).merged_at]),
  );

  const report = await w.json(`report --live ${QUARTER}`);
  const events = report.events.map(({ time, userName, kinds, pullRequest, requestedBy, approvedBy, actor, removal }) =>
    line(
      time,
      userName,
      kinds,
      pullRequest,
      requestedBy,
      approvedBy.join() || "(nobody)",
      actor,
      hours(removal?.hours),
    ),
  );
  expect(events.sort()).toEqual(happened.filter((each) => each.split("|")[2]));
  expect(report.users.flatMap(({ differences }) => differences)).toEqual([]);
  expect(report.users.filter(({ status }) => status === "active").map(({ userName }) => short(userName))).toEqual([
    "ana",
    "di",
    "ed",
    ...Object.keys(crowd(4)),
  ]);
});

import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { calendarOf, lastQuarter } from "../../../src/features/review/history/period.ts";
import { applied, email, world } from "../../support/world.ts";

const OPENS = { field: "isActive", new: true };
const CLOSES = { action: "deactivate", fields: [{ field: "isActive", old: true, new: false }] };
const admin = (isAdmin) => ({ field: "isAdmin", old: !isAdmin, new: isAdmin });
const merged = (mergedAt) => ({ pullRequest: 7, author: "ida", approvedBy: ["kim", "lee"], mergedBy: "max", mergedAt });

async function withHistory(entries, config = {}) {
  const w = await world({ config });
  const lines = entries.map(([time, name, entry], run) =>
    JSON.stringify({ time, userName: email(name), action: "patch", fields: [], run: String(run), ...entry }),
  );
  w.write("totango.state.history.jsonl", `${lines.join("\n")}\n`);
  const rows = async (flags = "") =>
    parse((await w.run(`history --format csv${flags}`)).stdout, { bom: true, columns: true });
  return { w, rows };
}

test("a period takes in both its days, in the config's time zone", async () => {
  const times = ["2026-12-31T22:59:59Z", "2026-12-31T23:00:00Z", "2027-03-31T21:59:59Z", "2027-03-31T22:00:00Z"];
  const { w } = await withHistory(
    times.map((time) => [time, "ana"]),
    { timezone: "Europe/Paris" },
  );
  const within = async (flags) => (await w.json(`history ${flags}`)).entries.map(({ time }) => time);
  expect(await within("--since 2027-01-01 --until 2027-03-31")).toEqual(times.slice(1, 3));
  expect(await within("ana@example.com --until 2026-12-31")).toEqual(times.slice(0, 1));
  expect((await w.run("history ana@example.com --since 2028-01-01")).stderr).toBe(
    "Nothing is recorded in that period.\n",
  );
});

test.each([
  ["history --since 03/04/2027", "--since: `03/04/2027` is ambiguous"],
  ["report --until 2027-02-30", "--until: `2027-02-30` is not a calendar date"],
  ["history --since 2027-02-01 --until 2027-01-31", "is before --since"],
])("%s is refused", async (line, message) => {
  expect(await (await world()).run(line)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test.each([
  ["Pacific/Kiritimati", "2027-01-01", "2026-12-31T10:00"],
  ["Etc/GMT+12", "2027-01-01", "2027-01-01T12:00"],
  ["Asia/Kathmandu", "2027-01-01", "2026-12-31T18:15"],
  ["America/Sao_Paulo", "2018-11-04", "2018-11-04T03:00"],
])("in %s, %s starts at %s UTC", (zone, day, start) => {
  expect(calendarOf(zone).startOf(day)).toBe(Date.parse(`${start}Z`));
});

test("the last quarter may be last year's", () => {
  expect(["2027-01-02", "2027-06-30"].map(lastQuarter)).toEqual([
    { since: "2026-10-01", until: "2026-12-31" },
    { since: "2027-01-01", until: "2027-03-31" },
  ]);
});

test("a removal is timed from the merge or from the end of the last day, and only if both ends are known", async () => {
  const ended = { ...CLOSES, cause: "ended", ...merged("2026-11-01T09:00:00Z") };
  const { rows } = await withHistory(
    [
      ["2027-01-04T09:30:00Z", "merge", { ...CLOSES, ...merged("2027-01-04T09:00:00Z") }],
      ["2027-02-01T01:15:00Z", "date", { ...ended, endsOn: "2027-01-31" }],
      ["2027-02-01T01:15:00Z", "older", ended],
      ["2027-02-02T09:30:00Z", "unconfirmed", { ...CLOSES, ...merged("2027-02-02T09:00:00Z"), unconfirmed: true }],
    ],
    { timezone: "Europe/Paris" },
  );
  expect((await rows()).map((row) => row["Hours to removal"])).toEqual(["0.5", "2.25", "", ""]);
});

test("the CSV tells a change that nobody approved from one of which that is not known", async () => {
  const { rows } = await withHistory([
    ["2027-01-04T09:30:00Z", "ana", { ...CLOSES, pullRequest: 1, approvedBy: [] }],
    ["2027-01-04T09:30:00Z", "bo", { ...CLOSES, pullRequest: 2 }],
  ]);
  expect((await rows()).map((row) => row["Approved by"])).toEqual(["(nobody)", ""]);
});

test("an apply records what is needed to time a removal by end date", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.user("ana", { endsOn: "2020-01-31" });
  await w.apply();
  const { time, removal } = (await w.json("report --since 2020-01-01")).events.at(-1);
  expect(removal.hours).toBeCloseTo((Date.parse(time) - Date.parse("2020-02-01")) / 3_600_000, 1);
});

test("each entry is named as an auditor would, and an admin who comes back is a grant", async () => {
  const { w, rows } = await withHistory([
    ["2026-01-01T00:00:00Z", "ana", { action: "import", fields: [admin(true), OPENS] }],
    ["2026-02-01T00:00:00Z", "ana", CLOSES],
    ["2027-01-01T00:00:00Z", "ana", { fields: [OPENS] }],
    ["2027-01-02T00:00:00Z", "ana", { fields: [admin(false)] }],
    ["2027-01-03T00:00:00Z", "ana", { fields: [{ field: "title", new: "=1+1" }] }],
    ["2027-01-04T00:00:00Z", "bo", { action: "create", fields: [OPENS], movedFrom: email("ana") }],
    ["2027-01-04T00:00:00Z", "ana", { ...CLOSES, movedTo: email("bo") }],
  ]);
  const kinds = ["joiner; admin grant", "admin removal", "", "move", "move"];
  expect((await rows(" --since 2027-01-01")).map(({ Event }) => Event)).toEqual(kinds);
  const { events } = await w.json("report --since 2027-01-01");
  expect(events.map((event) => event.kinds.join("; "))).toEqual(kinds.filter(Boolean));
});

test.each(["text", "markdown", "csv", "json"])(
  "as %s, history shows who asked, approved and merged, and what was overwritten",
  async (format) => {
    const reopened = { fields: [OPENS], wasDisabled: true, kept: { teams: ["Secret"] }, requestedBy: "noa" };
    const overwritten = [{ field: "teams", lost: ["Board"] }];
    const { w } = await withHistory([
      ["2027-01-04T09:30:00Z", "ana", { ...reopened, overwritten, ...merged("2027-01-04T09:07:00Z") }],
    ]);
    const { stdout } = await w.run(`history --format ${format}`);
    for (const fact of [/noa/, /kim/, /lee/, /max/, /09:07:00/, /was ?disabled/i, /Secret/, /Board/])
      expect(stdout).toMatch(fact);
  },
);

test("history and show follow a person through two moves, and say why access ended and what was taken back", async () => {
  const w = await applied({ users: { ana: {}, bo: {} }, config: { safety: { maxDeactivationPercent: 100 } } });
  for (const [old, name] of [
    ["ana", "ana2"],
    ["ana2", "ana3"],
  ]) {
    w.remove(old);
    w.user(name, { previously: email(old) });
    await w.apply();
  }
  w.user("ana3", { away: { from: "2020-01-01", until: "2999-01-01" } });
  await w.apply();
  await w.run("offboard ana3@example.com --reason Resigned");
  await w.apply();
  w.remove("ana3");
  w.byHand("ana3", {}, { isActive: true });
  await w.apply();

  const rows = parse((await w.run("history ana@example.com --format csv")).stdout, { bom: true, columns: true });
  expect(rows.map(({ Event }) => Event)).toEqual([
    "joiner",
    "move",
    "move",
    "move",
    "move",
    "leave",
    "leaver",
    "take-back",
  ]);
  expect(rows.at(-2)).toMatchObject({ Reason: "Resigned", Notes: "nothing had to be sent to Totango" });
  expect((await w.run("history ana3@example.com")).stdout).toMatch(
    /reason: Resigned.*took back what was given by hand/s,
  );
  expect((await w.json("show ana@example.com")).people).toMatchObject([
    { userName: email("ana3"), reason: "Resigned", formerAddresses: [email("ana2"), email("ana")] },
  ]);
});

test.each(["text", "markdown", "csv"])("as %s, history shows a skipped approval with its reason", async (format) => {
  const { w } = await withHistory([
    ["2027-01-04T09:30:00Z", "ana", { noWrite: true, skippedApproval: "GitHub is down" }],
  ]);
  expect((await w.run(`history --format ${format}`)).stdout).toMatch(/approval skipped.*GitHub is down/s);
});

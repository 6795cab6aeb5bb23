import { readdirSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { seatsByMonth } from "../../../src/features/review/seats/months.ts";
import { rowsXml, workbook } from "../../lib/spreadsheet/workbook.ts";
import { applied, email } from "../../support/world.ts";

const policy = { prices: { spark: 1200, zoe: 300 }, currency: "EUR" };
const users = {
  ana: { teams: ["EMEA", "APAC"] },
  bo: { teams: ["EMEA"], license: ["spark", "zoe"] },
  cy: { teams: ["APAC"], license: ["zoe"] },
  di: {},
  ed: {},
};
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
const LATER = "--today 2999-06-30";

test("seats and cost are shown by licence and by team, with no token, and totals that differ say why", async () => {
  const w = await applied({ users: { ...users, soon: { startsOn: "2999-01-01" } }, config: { policy } });
  w.env.TOTANGO_APP_TOKEN = "";
  expect(await w.json("seats")).toMatchObject({
    total: 6,
    cost: 5400,
    currency: "EUR",
    licenses: [
      { license: "spark", seats: 4, reserved: 1, cost: 4800 },
      { license: "zoe", seats: 2, cost: 600 },
    ],
    teams: [
      { team: "EMEA", seats: { spark: 2, zoe: 1 }, cost: 2100 },
      { team: null, cost: 2400 },
      { team: "APAC", cost: 900 },
    ],
    months: [{ total: 6, change: null }],
    unused: [],
    savings: 0,
  });
  const { stdout } = await w.run("seats");
  expect(stdout).toContain("6 seats, held by 5 people: 5,400 EUR a year.");
  expect(stdout).toContain("5 accounts have access, with 6 seats: 1 has several licences.");
  expect(stdout).toContain("1 person is in several teams");
  expect(w.calls).toEqual([]);
});

test("a missing price is named, and never taken for a free seat", async () => {
  const w = await applied({ users });
  expect(await w.json("seats")).toMatchObject({ cost: null, savings: null });
  w.config({ policy: { prices: { spark: 99.9 } } });
  expect((await w.run("seats")).stdout).toMatch(/399.60 a year.*The costs leave out zoe/s);
});

test("only a known, old login makes a seat unused, and the file is not stored", async () => {
  const w = await applied({ users, config: { policy } });
  const rows = ["ANA@example.com,2999-04-01", "bo@example.com,never", "cy@example.com,2999-04-02", "di@example.com,"];
  w.write("logins.csv", ["Email,Last login", ...rows, "stranger@example.com,2999-06-30"].join("\n"));
  const before = [readdirSync(w.dir, { recursive: true }), w.state()];
  expect(await w.json(`seats --usage logins.csv ${LATER}`)).toMatchObject({
    unused: [
      { userName: email("bo"), license: ["spark", "zoe"], lastLogin: null },
      { userName: email("ana"), license: ["spark"], lastLogin: "2999-04-01" },
    ],
    unknown: [email("di"), email("ed")],
    savings: 2700,
  });
  const { stdout } = await w.run(`seats --usage logins.csv --unused-days 89 --format csv ${LATER}`);
  const uses = parse(stdout, { bom: true, columns: true }).map(({ Use }) => Use);
  expect(uses).toEqual(["unused", "unused", "unused", "unknown", "unknown"]);
  expect([readdirSync(w.dir, { recursive: true }), w.state()]).toEqual(before);
});

test("finance is told whose use is unknown, how new the logins are, and which unused seat ends anyway", async () => {
  const w = await applied({ users: { ...users, bo: { endsOn: "2999-07-31" } }, config: { policy } });
  w.write(
    "logins.csv",
    "Email,Last login\nana@example.com,2999-06-20\nbo@example.com,never\ncy@example.com,2999-06-01",
  );
  for (const format of ["text", "html"]) {
    const { stdout } = await w.run(`seats --usage logins.csv --format ${format} ${LATER}`);
    expect(stdout).toContain("2 people are not in the usage file: di@example.com, ed@example.com.");
    expect(stdout).toContain("The newest login in the usage file is on 2999-06-20.");
    expect(stdout).toContain("1 person has an unused seat and a last day: bo@example.com.");
  }
});

test("someone who has just joined, come back or changed address is not unused", async () => {
  const w = await applied({ users });
  w.user("bo", { away: { from: "2020-01-01", until: "2999-01-01" } });
  await w.apply();
  w.user("bo");
  w.remove("cy");
  w.user("cy2", { previously: email("cy") });
  await w.apply();
  const logins = { ana: "never", bo: daysAgo(200), cy: daysAgo(1), cy2: "never", di: daysAgo(200) };
  w.write(
    "logins.csv",
    ["Email,Last login", ...Object.entries(logins).map(([n, day]) => `${email(n)},${day}`)].join("\n"),
  );
  expect((await w.json("seats --usage logins.csv")).unused).toMatchObject([{ userName: email("di") }]);
  expect((await w.run("seats --usage logins.csv")).stdout).toContain("2 people have had access for less than 90 days");
});

test("the usage file is read in any layout, and what is unclear is refused at its line", async () => {
  const w = await applied({ users });
  const read = (content) => {
    w.write("logins", content);
    return w.run("seats --usage logins --today 2027-12-01 --format json");
  };
  const layouts = [
    "Last login, by user;\nManager;User ID;Days since last login;Last Login Date\nbo@example.com;ana@example.com;9;04.03.2027 09:15\nbo@example.com;x@example.com;1;30.11.2027",
    "Last seen\tUser\nMar 4, 2027 9:15 AM\tAna <ana@example.com>\n2027-01-01\tana@example.com",
    "email,last_login_at\nana@example.com,2027-03-04T09:15:00Z",
    "email,lastLogin\nana@example.com,1804151700000",
    "Email,Last sign-in\nana@example.com,3/4/27\nx@example.com,11/30/27",
    workbook({
      Users: rowsXml([
        ["Email", "Last login"],
        [email("ana"), "46450"],
      ]),
    }),
  ];
  for (const content of layouts) {
    const { stdout, all } = await read(content);
    expect(JSON.parse(stdout || "{}").unused, all).toMatchObject([{ userName: email("ana"), lastLogin: "2027-03-04" }]);
  }
  expect((await read(layouts[2])).stderr).toContain("the newest login in this file is on 2027-03-04");
  const refusals = {
    "Email,Last login\nana@example.com,03/04/2027": /logins:2.*ambiguous/,
    "Email,Last login\nana@example.com,3 weeks ago": /logins:2.*not a calendar date/,
    "Email,Last login\nana@example.com,2028-01-01": /in the future/,
    "Email,Status\nana@example.com,Active": /no column for the last login/,
    "Name,Last login\nAna,2027-01-01": /no column holds the users' email/,
    "Email,Last login (web),Last login (app)\nana@example.com,,": /could each be the last login/,
  };
  for (const [content, message] of Object.entries(refusals))
    expect(await read(content)).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(message) });
  expect((await w.run("seats --unused-days 0")).stderr).toContain("is not a number of days");
});

test("each month ends with the seats that history had confirmed by then, in the config's time zone", () => {
  const entry = (time, userName, fields, rest = {}) => ({
    time,
    userName,
    fields: Object.entries(fields).map(([field, value]) => ({ field, new: value })),
    ...rest,
  });
  const history = [
    entry("2025-01-01T00:00:00Z", "ana", { isActive: true, license: ["spark"] }),
    entry("2027-01-31T23:30:00Z", "bo", { isActive: true, license: ["spark"] }),
    entry("2027-03-05T00:00:00Z", "ana", { license: ["zoe"] }),
    entry("2027-03-06T00:00:00Z", "bo", { isActive: false }),
    entry("2027-03-07T00:00:00Z", "ana", { isActive: false }, { unconfirmed: true }),
    entry("2027-04-01T00:00:00Z", "bo", { isActive: true }),
  ];
  const months = seatsByMonth(history, "2027-04-15", "Europe/Paris");
  expect(months[0].month).toBe("2026-04");
  expect(months.slice(-4)).toEqual([
    { month: "2027-01", seats: { spark: 1 }, total: 1, change: 0 },
    { month: "2027-02", seats: { spark: 2 }, total: 2, change: 1 },
    { month: "2027-03", seats: { zoe: 1 }, total: 1, change: -1 },
    { month: "2027-04", seats: { spark: 1, zoe: 1 }, total: 2, change: 1 },
  ]);
});

test("ignored accounts take seats, and history's count says why it has fewer", async () => {
  const w = await applied({
    users,
    config: { policy: { ...policy, seats: { spark: 5 } }, ignore: ["*@acme.example"] },
  });
  w.byHand("kit@acme.example");
  expect((await w.json("seats --live")).licenses[0]).toMatchObject({ seats: 5, managed: 4, left: 0, cost: 6000 });
  expect((await w.run("seats --live")).stdout).toContain("History ends at 6 seats, and there are 7 now");
  const report = await w.json("report --live");
  expect(report.users.at(-1)).toMatchObject({ userName: "kit@acme.example", management: "ignored", holdsSeat: true });
});

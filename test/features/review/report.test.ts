import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { applied, email, world } from "../../support/world.ts";

const byName = ({ users }, pick) => Object.fromEntries(users.map((row) => [row.userName.split("@")[0], pick(row)]));
const summary = ({ status, management, differences }) =>
  [status, management, ...differences.map(({ kind, field }) => field ?? kind)].join(" ");

test("the CSV report opens in Excel, and no cell is a formula", async () => {
  const w = await applied({ users: { "=ana": { displayName: '+Núñez, "A"', teams: ["-x", "@y"] } } });
  const { stdout } = await w.run("report --format csv");
  expect(stdout).toMatch(/^\ufeffEmail,Name,Status,License,Admin,Teams,Manager,End date,Last change,.*\r\n/);
  expect(parse(stdout, { bom: true })[1].slice(0, 6)).toEqual([
    "'=ana@example.com",
    `'+Núñez, "A"`,
    "active",
    "spark",
    "no",
    "'-x; '@y",
  ]);
  expect((await w.run("report --format markdown")).stdout).toContain("Licence seats in use: spark 1.");
});

test("--live lists every account as it is, with who manages it and where it differs from the files", async () => {
  const same = { title: "R&D  Lead", teams: ["A"] };
  const users = { same, edited: same, promoted: {}, locked: {}, lost: {}, back: {}, left: {}, off: {}, robot: {} };
  const w = await applied({ users });
  w.remove("back", "left");
  await w.apply();
  w.config({ ignore: [email("robot")] });
  w.user("off", { isActive: false });
  w.user("early", { startsOn: "2999-01-01" });
  w.user("starter", { startsOn: "2999-01-01", license: ["zoe"] });
  w.byHand("same", { title: "R&amp;D Lead", displayName: "Undeclared" });
  w.byHand("edited", { title: "Chief" }, { teams: [{ name: "A" }, { name: "B" }] });
  for (const name of ["promoted", "root", "robot"]) w.byHand(name, {}, { isAdmin: true });
  w.byHand("locked", {}, { isActive: false });
  w.byHand("back", {}, { isActive: true });
  w.byHand("early");
  w.sandbox.accounts.delete(email("lost"));
  w.calls.length = 0;

  const report = await w.json("report --live");
  expect(byName(report, summary)).toEqual({
    back: "active managed leaver-active",
    early: "active managed early",
    edited: "active managed title teams",
    left: "inactive managed",
    locked: "inactive managed disabled",
    lost: "missing managed missing",
    off: "active managed leaver-active",
    promoted: "active managed undeclared-admin",
    robot: "active ignored",
    root: "active unmanaged",
    same: "active managed",
  });
  expect(report).toMatchObject({ source: "live", seats: { spark: 8 }, starters: [{ userName: email("starter") }] });
  expect(report.futureSeats).toEqual({ zoe: 1 });
  expect(w.takeWrites()).toEqual([]);
  expect(byName(await w.json("report"), summary)).toMatchObject({ back: "inactive managed", robot: "active ignored" });

  w.config({ tenant: { addsTeams: true } });
  const rows = parse((await w.run("report --live --format csv")).stdout, { bom: true, columns: true });
  expect(rows.find(({ Email }) => Email === email("edited")).Differences).toBe(
    "title: Chief (their file says R&D  Lead)",
  );
});

test("the old address of a move that is still to come is no leaver, and the new one takes no further seat", async () => {
  const w = await applied({ users: { old: {} } });
  w.remove("old");
  w.user("new", { previously: email("old"), startsOn: "2999-01-01" });
  const report = await w.json("report --live");
  expect(byName(report, summary)).toEqual({ old: "active managed" });
  expect(report.futureSeats).toEqual({});
  w.byHand("old", {}, { isAdmin: true });
  expect(byName(await w.json("report --live"), summary)).toEqual({ old: "active managed undeclared-admin" });
});

test("someone in ignore is reported as ignored, also once an apply has suspended their record", async () => {
  const w = await applied({ users: { ana: {}, robot: {} } });
  w.config({ ignore: [email("robot")] });
  w.remove("robot");
  await w.apply();
  for (const line of ["report", "report --live"])
    expect(byName(await w.json(line), summary)).toEqual({ ana: "active managed", robot: "active ignored" });
});

test("what the tenant does not show is named, and never reported as a no", async () => {
  const users = { ana: { title: "CSM" }, bo: { isAdmin: true } };
  const w = await applied({ users, sandbox: { quirks: { hides: ["title", "isAdmin"] } } });
  const report = await w.json("report --live");
  expect(byName(report, (row) => [summary(row), row.isAdmin])).toEqual({
    ana: ["active managed", null],
    bo: ["active managed", true],
  });
  expect((await w.run("report --live")).stdout).toContain("as last applied, or unknown: title and admin.");
});

test("lent admin rights show their last day, and are a difference once it has passed", async () => {
  const w = await applied({ users: { ana: { adminUntil: "2999-01-31" } } });
  expect((await w.json("report")).users).toMatchObject([{ isAdmin: true, adminUntil: "2999-01-31", differences: [] }]);
  expect((await w.run("report --live --today 2999-02-01")).stdout).toMatch(
    /still an admin, though that ended on 2999-01-31.*as if it were 2999-02-01/s,
  );
});

test.each(["text", "markdown", "json", "csv", "html"])(
  "a %s report says when it was made and from what, whatever --today says",
  async (format) => {
    const w = await applied({ users: { ana: {} } });
    w.user("ana", { endsOn: "2002-01-01" });
    const before = new Date().toISOString().slice(0, 10);
    const { stdout, stderr } = await w.run(`report --live --today 2001-02-03 --format ${format}`);
    expect(stdout).toMatch(new RegExp(`${before}|${new Date().toISOString().slice(0, 10)}`));
    expect(stdout).toContain(w.sandbox.url);
    expect(stdout).toMatch(/leaver-active|leaver who is still active/);
    expect(stdout).not.toContain("2001");
    expect(stderr).toContain("cannot look back");
  },
);

test("--live fails on a tenant without reads, and prints no report", async () => {
  const w = await world({ sandbox: { quirks: { reads: false } } });
  expect(await w.run("report --live")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("no reads"),
  });
});

test("a leave is no difference and no leaver, and its seat stays reserved", async () => {
  const away = { from: "2020-01-01", until: "2999-01-31" };
  const users = { ana: { isAdmin: true }, bo: {}, soon: { startsOn: "2999-06-01" } };
  const w = await applied({ users, config: { policy: { seats: { spark: 5 } } } });
  w.user("ana", { isAdmin: true, away });
  expect(byName(await w.json("report"), summary).ana).toBe("active managed away-active");
  await w.apply();
  const report = await w.json("report --live");
  expect(report.users[0]).toMatchObject({ status: "inactive", away, differences: [] });
  expect(report.capacity).toEqual([{ license: "spark", limit: 5, inUse: 1, reserved: 2, left: 2 }]);
  expect((await w.run("report")).stdout).toContain("1 of 5 in use, 2 for people who start or return later, 2 left");

  await w.apply("--today 2999-02-01");
  const { events } = await w.json("report --since 2020-01-01");
  const ofAna = events.filter(({ userName }) => userName === email("ana"));
  expect(ofAna.map(({ kinds }) => kinds)).toEqual([["joiner", "admin grant"], ["leave"], ["return"]]);
});

test("the changes explain why seats rose, and with no period the report says how to get them", async () => {
  const w = await applied({ users: { ana: { license: ["zoe"], teams: ["EMEA"] } } });
  w.user("ana", { teams: ["APAC"] });
  await w.apply();
  const { events } = await w.json("report --since 2020-01-01");
  expect(events.map(({ kinds }) => kinds)).toEqual([["joiner"], ["licence change", "team change"]]);
  expect((await w.run("report --since 2020-01-01")).stdout).toContain("licence: zoe → spark; teams: EMEA → APAC");
  expect((await w.run("report --since 2020-01-01 --format html")).stdout).toContain("Contributor → Practitioner");
  for (const format of ["text", "html"])
    expect((await w.run(`report --format ${format}`)).stdout).toContain("--since 2027-01-01");
});

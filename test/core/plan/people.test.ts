import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseDate, todayIn } from "../../../src/core/input/dates.ts";
import { applied, crowd, names, scimError, world } from "../../support/world.ts";

const ROLES = {
  csm: { title: "CSM", license: ["zoe"], teams: ["Onboarding"] },
  lead: { title: "Team Lead", license: ["spark"], isAdmin: true },
};

test("one person, from a scheduled start through a new role, address and end date to a rehire", async () => {
  const w = await applied({ users: { bo: {} }, config: { roles: ROLES } });
  async function step(today, fields, { history, report }) {
    w.user("ana", { license: undefined, startsOn: "2027-01-04", ...fields });
    await w.apply(`--today ${today}`);
    const { entries } = await w.json("history");
    expect(entries.slice(1).map(({ action, userName }) => `${action} ${userName.split("@")[0]}`)).toEqual(history);
    expect((await w.json("report")).users.filter(({ userName }) => userName.startsWith("ana"))).toMatchObject(report);
  }
  const history = [];
  await step("2027-01-03", { role: "csm" }, { history, report: [] });
  expect(w.live("ana")).toBeUndefined();

  history.push("create ana");
  await step(
    "2027-01-04",
    { role: "csm" },
    { history, report: [{ status: "active", license: ["zoe"], isAdmin: false, teams: ["Onboarding"] }] },
  );
  expect(w.live("ana")).toMatchObject({ title: "CSM", isActive: true });

  history.push("replace ana");
  await step("2027-02-01", { role: "lead" }, { history, report: [{ license: ["spark"], isAdmin: true, teams: [] }] });
  expect(w.live("ana")).toMatchObject({ title: "Team Lead", isAdmin: true, teams: [] });
  expect((await w.run("history ANA@example.com", { USER: "x" })).stdout).toMatch(
    /UTC {2}ana@example.com {2}replace.*isAdmin: +false -> true/s,
  );

  const moved = { role: "lead", userName: "ana.n@example.com", previously: "ana@example.com", endsOn: "2027-06-30" };
  history.push("create ana.n", "deactivate ana");
  await step("2027-06-30", moved, {
    history,
    report: [{ status: "active", endsOn: "2027-06-30" }, { status: "inactive" }],
  });
  expect(w.live("ana").isActive).toBe(false);
  expect(w.live("ana.n").isActive).toBe(true);

  history.push("deactivate ana.n");
  await step("2027-07-01", moved, {
    history,
    report: [{ status: "inactive", lastChange: { action: "deactivate" } }, {}],
  });
  const rehired = { ...moved, startsOn: "2028-01-03", endsOn: undefined };
  await step("2028-01-02", rehired, { history, report: [{ status: "inactive" }, {}] });
  expect(w.live("ana.n").isActive).toBe(false);

  history.push("patch ana.n");
  await step("2028-01-03", rehired, { history, report: [{ status: "active", endsOn: null }, { status: "inactive" }] });
  expect(w.live("ana").isActive).toBe(false);
  expect(w.live("ana.n").isActive).toBe(true);
});

test("a file's own values win over its role's, teams are joined, and a role change names the role", async () => {
  const w = await applied({
    users: { ana: { role: "csm", title: "Own", teams: ["EMEA"] }, bo: { role: "csm" } },
    config: { roles: ROLES },
  });
  expect(w.live("ana")).toMatchObject({
    title: "Own",
    license: ["spark"],
    teams: [{ name: "EMEA" }, { name: "Onboarding" }],
  });
  w.config({ roles: { csm: { ...ROLES.csm, title: "Manager" } } });
  expect(await w.planned()).toEqual(["patch bo"]);
  expect((await w.run("plan")).stdout).toContain("from role `csm`");
});

test("twenty end dates on one day pass the guards", async () => {
  const w = await applied({ users: crowd(20, { endsOn: "2999-08-31" }) });
  await w.apply("--today 2999-09-01");
  expect(names(20).filter((name) => w.live(name).isActive)).toEqual([]);
});

test("a future start on someone active is a warning, and an end date on a protected account an error", async () => {
  const w = await applied({ users: { ana: {} }, config: { safety: { protected: ["ana@example.com"] } } });
  w.user("ana", { startsOn: "2999-01-01" });
  expect(await w.json("plan")).toMatchObject({
    changes: [],
    warnings: [{ line: 4, message: expect.stringContaining("already active") }],
  });
  w.user("ana", { endsOn: "2999-01-01" });
  expect((await w.run("plan")).stderr).toContain("cannot have an end date");
});

test("a date may be spelt in any way that means one day", () => {
  for (const text of [
    "2027-04-13",
    "2027/4/13",
    "13 April 2027",
    "Apr 13th, 2027",
    "13/04/2027",
    "4/13/2027",
    "13.04.2027",
    "2027-04-13 00:00:00",
  ]) {
    expect(parseDate(text), text).toBe("2027-04-13");
  }
  expect(parseDate("03/04/2027").message).toMatch(/2027-04-03 if the day comes first, and 2027-03-04/);
  for (const text of ["2027-02-30", "13/04/27", "soon"])
    expect(parseDate(text).message).toContain("not a calendar date");
});

test("today is the day in the config's time zone", async () => {
  const early = "Pacific/Kiritimati";
  const late = "Pacific/Pago_Pago";
  const w = await world({ users: { ana: { startsOn: todayIn(early) } }, config: { timezone: early } });
  expect(await w.planned()).toEqual(["create ana"]);
  w.config({ timezone: late });
  expect(await w.planned()).toEqual([]);
});

test("if a move's create fails, the old account stays, and the result says how to get past it", async () => {
  const w = await applied({
    users: { ana: { externalId: "7" }, report: { managerEmail: "ana@example.com" } },
    sandbox: { quirks: { uniqueExternalIds: true } },
  });
  w.user("ana", { userName: "new@example.com", externalId: "7" });
  expect((await w.run("plan")).stderr).toContain("add `previously: ana@example.com`");
  w.user("ana", { userName: "new@example.com", externalId: "7", previously: "ana@example.com" });
  const { code, stdout, stderr } = await w.run("apply --yes");
  expect(stdout).toMatch(/move ana@example.com -> new@example.com.*externalId stays taken/s);
  expect(stderr).toContain("Write `managerEmail: new@example.com`");
  expect(code).toBe(1);
  expect(w.live("ana").isActive).toBe(true);
  w.fault = ({ method }) => (method === "POST" ? { instead: scimError(400, "No seats") } : undefined);
  expect((await w.run("apply --yes")).code).toBe(1);
  expect(w.live("ana").isActive).toBe(true);
});

test("`previously` does not act on an address that has a file, or that is not managed", async () => {
  const w = await applied({ users: { ana: {} } });
  w.user("bo", { previously: "ana@example.com" });
  w.user("cy", { previously: "stranger@example.com" });
  expect(await w.planned()).toEqual(["create bo", "create cy"]);
  expect((await w.run("plan")).stderr).toContain("stranger@example.com is not managed");
});

test("policy fails at the line at fault", async () => {
  const policy = { domains: ["example.com"], teams: ["EMEA"], licenses: ["spark"] };
  const w = await world({
    users: { ana: { userName: "ana@example.org", license: ["zoe"], teams: ["EMAE"] } },
    config: { policy },
  });
  const { problems } = await w.json("validate");
  expect(problems.map(({ line }) => line).sort()).toEqual([1, 3, 5]);
  expect(problems.map(({ message }) => message).join()).toContain("did you mean `EMEA`?");
});

test.each([{ seats: { spark: 2 } }, { maxAdmins: 2 }])(
  "a tenant over %j can get better, but not worse",
  async (policy) => {
    const w = await applied({ users: crowd(4, { isAdmin: true }) });
    w.config({ policy });
    w.user("extra", { isAdmin: true });
    expect(await w.run("validate")).toMatchObject({ code: 1, stderr: expect.stringContaining("5 people would hold") });
    w.remove("extra", "user000");
    await w.apply();
  },
);

test("plan does not read history, and a torn line in it loses nothing else", async () => {
  const w = await applied({ users: { ana: {} } });
  const before = w.read("totango.state.history.jsonl");
  appendFileSync(w.path("totango.state.history.jsonl"), '{"time":"20');
  w.user("bo");
  expect((await w.apply()).stderr).not.toContain("history");
  expect(w.read("totango.state.history.jsonl").startsWith(before)).toBe(true);
  expect((await w.json("history")).entries.length).toBe(2);
});

test("a start date that meets a full cap does not hold up a leaver", async () => {
  const w = await applied({
    users: { ana: {}, bo: { license: ["zoe"], endsOn: "2999-01-05" } },
    config: { policy: { seats: { spark: 1 } } },
  });
  w.user("cy", { startsOn: "2999-01-04" });
  expect((await w.run("plan")).stderr).toContain("on 2999-01-04, 2 people would hold");
  expect(await w.run("apply --yes --today 2999-01-06")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("cy@example.com cannot start"),
  });
  expect(w.live("bo").isActive).toBe(false);
  expect(w.live("cy")).toBe(undefined);
  expect((await w.run("plan --today 2999-01-06")).code).toBe(1);
});

test("a scheduled move names the account that it will close", async () => {
  const w = await applied({ users: { ana: {} } });
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com", startsOn: "2999-01-04" });
  expect((await w.run("plan")).stdout).toContain("ana@example.com is deactivated that day");
  expect((await w.run("history ana")).stderr).toContain("did you mean `ana@example.com`?");
});

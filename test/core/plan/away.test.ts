import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { withValues } from "../../../src/core/edit/user-file.ts";
import { applied, crowd, names, world } from "../../support/world.ts";

const away = { from: "2999-03-01", until: "2999-08-31" };
const on = (day) => `--today 2999-${day}`;
const eventsIn = ({ scheduled }) => scheduled.map(({ event, date }) => `${event} ${date.slice(5)}`);

test("access is off on both days and between them, and comes back as it was", async () => {
  const ana = { teams: ["EMEA"], isAdmin: true, managerEmail: "bo@example.com" };
  const w = await applied({ users: { ana, bo: {} }, sandbox: { clearsOnDeactivation: true } });
  const before = w.live("ana");
  w.user("ana", { ...ana, away });
  for (const format of ["text", "markdown"]) {
    const { stdout } = await w.run(`plan --format ${format}`);
    expect(stdout).toMatch(/from 2999-03-01 until the end of 2999-08-31; gets access again on 2999-09-01 as an ADMIN/);
    expect(stdout.match(/ana@/g)).toHaveLength(1);
  }
  await w.apply(on("02-28"));
  expect(w.takeWrites()).toEqual([]);

  const plan = await w.json(`plan ${on("03-01")}`);
  expect(plan).toMatchObject({ changes: [{ cause: "away", away }], scheduled: [{ event: "leave-ends", away }] });
  const schema = (name) => JSON.parse(readFileSync(`schemas/${name}.schema.json`, "utf8"));
  expect(new Ajv({ allowUnionTypes: true }).addSchema(schema("state")).validate(schema("plan"), plan)).toBe(true);
  for (const day of ["03-01", "08-31"]) {
    await w.apply(on(day));
    expect(w.live("ana").isActive, day).toBe(false);
  }
  await w.apply(on("09-01"));
  expect(w.live("ana")).toEqual(before);
});

test("an edit during the leave shows in the plan, and takes effect at the return", async () => {
  const w = await applied({ users: { ana: { away, adminUntil: "2999-05-01" }, bo: {} } });
  await w.apply(on("03-01"));
  w.user("ana", { away, adminUntil: "2999-05-01", teams: ["APAC"] });
  const plan = await w.json(`plan ${on("04-01")}`);
  expect(plan.changes).toEqual([]);
  expect(plan.scheduled.at(-1).desired).toMatchObject({ teams: ["APAC"], isAdmin: false });
  await w.apply(on("09-01"));
  expect(w.live("ana")).toMatchObject({ isActive: true, isAdmin: false, teams: [{ name: "APAC" }] });
});

test("whatever else ends access wins", async () => {
  const w = await applied({ users: { ana: { away }, cy: { away }, di: { away }, bo: {} } });
  await w.apply(on("03-01"));
  w.user("ana", { away, endsOn: away.until });
  w.user("cy", { away, isActive: false });
  w.remove("di");
  expect(eventsIn(await w.json(`plan ${on("04-01")}`))).toEqual(["ends 08-31"]);
  expect(await w.planned(on("09-01"))).toEqual([]);
});

test("only a leave that was merged in advance, with the same dates, is exempt from the removal limits", async () => {
  const w = await applied({ users: { ...crowd(4, { away }), bo: {} } });
  expect((await w.json(`plan ${on("03-01")}`)).blocks).toEqual([]);
  for (const name of names(4)) w.user(name, { away: { ...away, until: "2999-12-31" } });
  expect((await w.json(`plan ${on("10-01")}`)).blocks).toHaveLength(1);
});

test("a start or a new address during the leave takes effect at the return", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com", startsOn: "2999-04-01", away });
  w.user("cy", { startsOn: "2999-04-01", away });
  await w.apply(on("02-01"));
  expect(eventsIn(await w.json(`plan ${on("02-01")}`))).not.toContain("starts 04-01");
  await w.apply(on("04-01"));
  expect(["ana", "new", "cy"].filter((name) => w.live(name)?.isActive)).toEqual([]);
  await w.apply(on("09-01"));
  expect(["ana", "new", "cy"].filter((name) => w.live(name)?.isActive)).toEqual(["new", "cy"]);
});

test("a seat is reserved for a return, and a full cap holds up the return but no leaver", async () => {
  const config = { policy: { seats: { spark: 2 } } };
  const w = await applied({ users: { ana: { away }, bo: {}, zed: { license: ["zoe"] } }, config });
  expect((await w.json("plan")).capacity).toEqual([{ license: "spark", limit: 2, inUse: 2, reserved: 0, left: 0 }]);
  await w.apply(on("03-01"));

  w.user("cover", { endsOn: away.until });
  expect((await w.json(`plan ${on("03-02")}`)).warnings).toEqual([]);
  w.user("cover");
  const { stdout } = await w.run(`plan ${on("03-02")} --format markdown`);
  expect(stdout).toContain("| Practitioner (`spark`) | 1 | 2 | 1 | 2 | 0 (1 too few) |");
  expect(stdout).toContain("on 2999-09-01, 3 people would hold a spark seat");
  await w.apply(on("03-02"));

  w.remove("zed");
  expect(await w.json(`plan ${on("09-01")}`)).toMatchObject({
    postponed: ["ana@example.com"],
    changes: [{ userName: "zed@example.com" }],
  });
});

test("reports keep a manager who is away, and naming one is a warning", async () => {
  const w = await applied({ users: { ana: { away }, bo: { managerEmail: "ana@example.com" }, cy: {} } });
  expect(await w.json(`plan ${on("03-01")}`)).toMatchObject({ summary: { deactivate: 1, patch: 0 }, warnings: [] });
  w.user("cy", { managerEmail: "ana@example.com" });
  expect((await w.run(`plan ${on("03-01")}`)).stderr).toContain("is on leave until 2999-08-31");
});

test("a leave that cannot be meant is refused", async () => {
  const w = await world({ config: { safety: { protected: ["owner@example.com"] } } });
  w.user("a", { away: { from: away.from } });
  w.user("b", { away: { from: away.until, until: away.from } });
  w.user("c", { away: { ...away, from: "03/04/2999" } });
  w.user("d", { away: "2999-03-01" });
  w.user("e", { away: { from: away.from, to: away.until } });
  w.user("owner", { away });
  w.user("same-day", { away: { from: away.from, until: away.from } });
  const { problems } = await w.json("validate");
  expect(problems.map(({ message }) => message).join("\n")).toMatch(
    /needs both.*\n.*before it starts.*\n.*ambiguous.*\n.*set of keys\n.*`to`.*\n.*needs both.*\n.*is protected[^\n]*$/,
  );
});

test("a leave is written and removed as one key", () => {
  const text = "userName: ana@example.com # Ana\n";
  const withLeave = withValues(text, "ana.yaml", { awayFrom: away.from, awayUntil: away.until });
  expect(withLeave).toMatch(/away:.*from: "?2999-03-01.*until: "?2999-08-31/s);
  expect(withValues(withLeave, "ana.yaml", { awayFrom: null, awayUntil: null })).toBe(text);
});

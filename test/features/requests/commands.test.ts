import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { applied, email, world } from "../../support/world.ts";

const boss = { managerEmail: email("bo") };
const everything = (w) =>
  ["totango.yaml", ...readdirSync(w.path("users")).map((name) => `users/${name}`)].map((file) => w.read(file));

test("a manager leaves, and their reports move however their files name them", async () => {
  const users = {
    top: {},
    bo: { externalId: "7", managerEmail: email("top") },
    ana: boss,
    byid: { managerExternalId: "7" },
    both: { ...boss, managerExternalId: "7" },
    holder: { role: "csm" },
    next: { role: "csm", externalId: "8" },
    gone: { ...boss, isActive: false },
  };
  const w = await applied({ users, config: { roles: { csm: boss } } });
  const before = everything(w);
  const line = "offboard BO@example.com --reports-to next@example.com";
  expect(await w.json(`${line} --dry-run`)).toMatchObject({ dryRun: true, updated: { length: 6 } });
  expect(everything(w)).toEqual(before);

  const { code, stdout, stderr } = await w.run(line);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toContain("next@example.com reports to top@example.com");
  expect(w.read("users/byid.yaml")).toMatch(/managerExternalId: "8"\n$/);
  expect(w.read("users/holder.yaml")).not.toContain("manager");
  await w.apply();
  expect(w.live("bo").isActive).toBe(false);
  const managers = ["ana", "both", "holder", "next"].map((name) => w.live(name).managerEmail);
  expect(managers).toEqual(["next", "next", "next", "top"].map(email));
  expect(w.read("users/gone.yaml")).toContain("bo@");
  expect(await w.json(line)).toMatchObject({ updated: [], reports: [] });
});

test("with a last day they keep access until then, and their reports are named", async () => {
  const w = await applied({ users: { bo: {}, ana: boss } });
  const saved = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  const text = "# Lead\r\nuserName: 'bo@example.com'\r\nlicense: spark";
  w.write("users/bo.yaml", saved(text));
  const { stdout } = await w.run("offboard bo@example.com --on 2027-06-30 --today 2027-06-01");
  expect(stdout).toMatch(/still report to them.*\n {2}ana@example.com\n/);
  expect(readFileSync(w.path("users/bo.yaml"))).toEqual(saved(`${text}\r\nendsOn: 2027-06-30\r\n`));
  expect(await w.planned("--today 2027-06-30")).toEqual([]);
  expect(await w.planned("--today 2027-07-01")).toEqual(["deactivate bo"]);
  // A later date must not bring someone back who has left.
  expect(await w.json("offboard bo@example.com --on 2027-12-31 --today 2027-07-01")).toMatchObject({ updated: [] });
});

test("what cannot be done is refused, and nothing is written", async () => {
  const users = {
    bo: { teams: ["EMEA"] },
    ana: boss,
    intern: { managerEmail: email("ana"), previously: email("old") },
    owner: {},
    gone: { isActive: false },
  };
  const w = await world({ users, config: { safety: { protected: [email("owner")] }, ignore: [email("bot")] } });
  const refuses = async (line, words) => {
    const before = everything(w);
    expect(await w.run(line), line).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
    expect(everything(w)).toEqual(before);
  };
  await refuses("offboard anna@example.com", "did you mean `ana@example.com`?");
  await refuses("offboard ana@exmaple.com", "did you mean `ana@example.com`?");
  await refuses("offboard old@example.com", "did you mean `intern@example.com`?");
  await refuses("offboard owner@example.com", "is protected");
  await refuses("offboard bot@example.com", "is in `ignore`");
  await refuses("offboard bo@example.com --on 03/04/2027", "is ambiguous");
  await refuses(["offboard", email("bo"), "--on", ""], "is not a calendar date");
  await refuses("offboard bo@example.com --reports-to bo@example.com", "is the leaver");
  await refuses("offboard bo@example.com --reports-to gone@example.com", "has left");
  await refuses("offboard bo@example.com --reports-to intern@example.com", "managers form a cycle");
  await refuses("rename-team emea Europe", "did you mean `EMEA`?");
  await refuses("rename-team EMEA Europe and Africa", "too many arguments");
  await refuses(["rename-team", "EMEA", " "], "is empty");
  w.write("users/broken.yaml", Buffer.from([0xe9]));
  await refuses("rename-team EMEA Europe", "users/broken.yaml");
  await refuses("offboard bo@example.com --reports-to owner@example.com", "users/broken.yaml");
  w.user("copy", { userName: email("ana") });
  await refuses("offboard ana@example.com", "is also declared");

  // Closing access alone does not wait for those mistakes.
  expect(await w.run("offboard bo@example.com")).toMatchObject({ code: 0, stderr: expect.stringContaining("broken") });
  expect(w.read("users/bo.yaml")).toContain("isActive: false");
});

test("several people leave at once, with a reason that stays text", async () => {
  const reportsTo = (name) => ({ managerEmail: email(name) });
  const users = { top: {}, bo: reportsTo("top"), cy: reportsTo("bo"), mei: reportsTo("cy"), ana: boss, kit: {} };
  const w = await applied({ users, config: { safety: { maxDeactivationPercent: 100 } } });
  const flags = ["--reports-to", email("mei"), "--reason", "Team closed\nisAdmin: true\x1b", "--format", "json"];
  const leavers = ["Lind, Bo <bo@example.com>; cy@example.com,", email("kit"), "KIT@example.com"];
  const { stdout, stderr } = await w.run(["offboard", ...leavers, ...flags]);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout).reports).toEqual([
    { userName: email("ana"), manager: email("mei"), leaver: email("bo") },
    { userName: email("mei"), manager: email("top"), leaver: email("cy") },
  ]);
  expect(w.read("users/kit.yaml")).toMatch(/isActive: false\nreason: "Team closed isAdmin: true"\n$/);
  expect(w.read("users/ana.yaml")).not.toContain("reason");
  expect((await w.planned()).sort()).toEqual([
    "deactivate bo",
    "deactivate cy",
    "deactivate kit",
    "patch ana",
    "patch mei",
  ]);
  expect(JSON.parse((await w.run(["offboard", ...leavers, ...flags])).stdout).updated).toEqual([]);
});

test("every wrong answer is reported at once, and the right ones are not written", async () => {
  const w = await world({ users: { ana: {}, bo: {}, owner: {} }, config: { safety: { protected: [email("owner")] } } });
  w.write("users/broken.yaml", "title: [");
  const before = everything(w);
  const people = ["bo", "anna", "owner", "nobody"].map(email).join(" ");
  const { code, stderr } = await w.run(`offboard ${people} --on 03/04/2027 --reports-to zed@example.com`);
  expect(code).toBe(1);
  expect(stderr).toMatch(/`anna@.*is ambiguous.*is protected.*`zed@/s);
  expect(everything(w)).toEqual(before);
});

test("an account that has no file is deactivated, but not ahead of its last day", async () => {
  const w = await applied({ users: { ana: {} } });
  w.byHand("kit", {}, { isAdmin: true });
  w.byHand("lee");
  expect(await w.run("offboard kit@example.com --on 2999-01-01")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("drift --accept kit@example.com"),
  });
  expect(await w.run("offboard kit@example.com")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("kit@example.com has no file"),
  });
  expect((await w.run("offboard lee@example.com --on 2020-01-31")).code).toBe(0);
  await w.apply();
  expect(["ana", "kit", "lee"].map((name) => w.live(name).isActive)).toEqual([true, false, false]);
});

test("someone who is another tenant's is not taken for an account with no file", async () => {
  const w = await world({ users: { ana: {} } });
  w.write("eu.yaml", "users: users-eu\nstate: { file: eu.state.json }\n");
  w.write("notes.yaml", "[");
  for (const name of ["ana", "pierre"]) w.write(`users-eu/${name}.yaml`, `userName: ${email(name)}\n`);
  const hint = (name) => expect.stringContaining(`offboard ${email(name)} --config eu.yaml`);
  expect(await w.run("offboard pierre@example.com")).toMatchObject({ code: 1, stderr: hint("pierre") });
  expect(await w.run("offboard ana@example.com")).toMatchObject({ code: 0, stderr: hint("ana") });
});

test("a mistake about someone whose address contains the leaver's does not stop the offboarding", async () => {
  const w = await world({ users: { an: {}, ivan: {}, copy: { userName: email("ivan") } } });
  expect(await w.run("offboard an@example.com")).toMatchObject({ code: 0, stderr: expect.stringContaining("ivan@") });
  expect(w.read("users/an.yaml")).toContain("isActive: false");
  expect((await w.run("offboard ivan@example.com")).code).toBe(1);
});

test("a team is renamed in files, roles, policy and import.only, and nothing else changes", async () => {
  const w = await world();
  const files = (team) => ({
    "totango.yaml": `roles:\n  EMEA: &r\n    teams: [${team}] # EMEA\n  b: {<<: *r, title: EMEA}\npolicy:\n  teams:\n    - EMEA North\n    - ${team} # ours\nimport:\n  only: {Team: [APAC, ${team}], Area: ${team}}\n`,
    "users/a.yaml": `userName: a@example.com\r\ntitle: EMEA\r\nteams: ['${team}', EMEA North]\r\n`,
    "users/b.yaml": `userName: b@example.com\nteams: ${team}\nisActive: no\n`,
    "users/c.yaml": "userName: c@example.com\nrole: EMEA\n",
  });
  for (const [file, text] of Object.entries(files("EMEA"))) w.write(file, text);
  const { stdout } = await w.run("rename-team EMEA Europe");
  expect(stdout).toMatch(/in 2 user files, 2 roles, the policy and `import.only`.\nRename the team in Totango first/);
  expect(everything(w)).toEqual(Object.values(files("Europe")));

  expect((await w.run(["rename-team", "EMEA North", "Europe"])).stdout).toContain("the two become one");
  expect(w.read("users/a.yaml")).toContain("teams: ['Europe']\r\n");
  expect((await w.run(["rename-team", "Europe", "Sales, EU: #1"])).code).toBe(0);
  expect(w.read("users/b.yaml")).toContain('teams: ["Sales, EU: #1"]\n');
});

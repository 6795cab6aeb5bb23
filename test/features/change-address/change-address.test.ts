import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { listFiles } from "../../../src/lib/files.ts";
import { applied, email, world } from "../../support/world.ts";

const at = (name, domain = "acme.example") => `${name}@${domain}`;
const acme = (name, fields = {}) => ({ userName: at(name), ...fields });
const DOMAIN = "change-address --domain acme.example example.com";

const contents = (w) => Object.fromEntries(listFiles(w.dir).map((file) => [file, w.read(file)]));
const dataIn = (w, name) => parse(w.read(`users/${name}.yaml`));
const configOf = (w) => parse(w.read("totango.yaml"));
const active = (w) => [...w.sandbox.accounts.keys()].filter((address) => w.live(address).isActive).sort();
const move = (from, to) => `change-address ${email(from)} ${email(to)}`;

async function succeed(w, line) {
  const { code, all } = await w.run(line);
  expect(code, all).toBe(0);
  return all;
}

async function expectRefusal(w, line, message) {
  const before = contents(w);
  expect(await w.run(line)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(contents(w)).toEqual(before);
}

test("one person moves, with their file, their reports, their role and their exemption", async () => {
  const config = { roles: { csm: { managerEmail: email("ana") } }, import: { exempt: [email("ana"), email("bo")] } };
  const w = await applied({
    config,
    users: { ana: {}, bo: { managerEmail: "Ana@Example.com" }, kit: { role: "csm" } },
  });
  w.write("users/ana.yaml", "# Joined in 2019\r\nuserName: ANA@example.com # work\r\nlicense: [spark]\r\n");
  const kit = w.read("users/kit.yaml");

  const said = await succeed(w, "change-address Ana@example.com Ana.Nunez@example.com");
  expect(said).toContain("users/ana.yaml is renamed to users/ana.nunez.yaml");
  expect(listFiles(w.path("users"))).toEqual(["ana.nunez.yaml", "bo.yaml", "kit.yaml"]);
  expect(w.read("users/ana.nunez.yaml")).toBe(
    "# Joined in 2019\r\nuserName: ana.nunez@example.com # work\r\nlicense: [spark]\r\npreviously: ana@example.com\r\n",
  );
  expect(w.read("users/kit.yaml")).toBe(kit);
  expect(configOf(w).import.exempt).toEqual([email("ana.nunez"), email("bo")]);

  await w.apply();
  expect(active(w)).toEqual(["ana.nunez", "bo", "kit"].map(email));
  expect([w.live("bo").managerEmail, w.live("kit").managerEmail]).toEqual([email("ana.nunez"), email("ana.nunez")]);
  expect(await succeed(w, move("ana", "ana.nunez"))).toContain("No file needed a change");
});

test("a domain moves, but not its leavers, its subdomains or its look-alikes", async () => {
  const users = {
    ana: acme("ana"),
    bo: acme("bo", { managerEmail: at("ana") }),
    gone: acme("gone", { isActive: false }),
    ended: acme("ended", { endsOn: "2020-01-31", managerEmail: at("gone") }),
    eu: { userName: at("eu", "eu.acme.example"), managerEmail: at("bo") },
    not: { userName: at("not", "notacme.example") },
  };
  const domains = ["acme.example", "eu.acme.example", "notacme.example"];
  const w = await world({ users, config: { policy: { domains } } });
  const before = contents(w);
  const dryRun = await w.json("change-address --domain @ACME.example example.com --dry-run");
  expect(contents(w)).toEqual(before);

  expect(await w.json(DOMAIN)).toEqual({ ...dryRun, dryRun: false });
  expect(dryRun).toMatchObject({
    updated: ["totango.yaml", "users/ana.yaml", "users/bo.yaml", "users/eu.yaml"],
    moves: [
      { from: at("ana"), to: email("ana"), oldFile: "users/ana.yaml", file: "users/ana.yaml" },
      { from: at("bo"), to: email("bo") },
    ],
    notMoved: ["ended", "gone"].map((name) => ({ userName: at(name), reason: "left" })),
  });
  expect(dataIn(w, "bo")).toMatchObject({ userName: email("bo"), previously: at("bo"), managerEmail: email("ana") });
  expect(dataIn(w, "eu")).toMatchObject({ userName: users.eu.userName, managerEmail: email("bo") });
  expect(configOf(w).policy.domains).toEqual(["example.com", "eu.acme.example", "notacme.example"]);
});

test.each([
  ["acme.example", "example.com"],
  [["acme.example", "example.com"], ["example.com"]],
  ["@Acme.example, other.example", ["other.example", "example.com"]],
  [["example.com"], ["example.com"]],
])("policy.domains of %j becomes %j", async (domains, expected) => {
  const w = await world({ users: { ana: acme("ana") }, config: { policy: { domains } } });
  await succeed(w, DOMAIN);
  expect(configOf(w).policy.domains).toEqual(expected);
});

test.each([
  ["emea/ana.yml", "emea/bo.yml"],
  ["Ana.yaml", "bo.yaml"],
  ["ana-acme.example.yaml", "bo-example.com.yaml"],
  ["ana@acme.example.yaml", "bo@example.com.yaml"],
  ["employee-17.yaml", "employee-17.yaml"],
  ["taken/ana.yaml", "taken/bo-example.com.yaml"],
])("the file %s becomes %s", async (before, after) => {
  const w = await world();
  w.write(`users/${before}`, `userName: ${at("ana")}\n`);
  w.write("users/taken/Bo.yml", `userName: ${at("bo")}\n`);
  await succeed(w, move(at("ana"), "bo"));
  expect(listFiles(w.path("users"))).toEqual([after, "taken/Bo.yml"].sort());
});

test.each([
  [move("ana", "bo"), /users\/bo.yaml has it/],
  [move("ana", "gone"), /users\/gone.yaml has it/],
  [move("ana", "old"), /the old address of bo@example.com/],
  [move("ana", "deleted"), /Totango has an account with it/],
  [move("ana", "svc-1"), /it is in `ignore`/],
  [move("ana", "owner"), /a protected account/],
  [move("ana", at("ana")), /not in policy.domains/],
  [move("gone", "back"), /has left/],
  [move("anna", "new"), /did you mean `?ana@example.com/i],
  [move("old", "new"), /is an old address/],
  [move("ana", "ANA"), /Letter case does not count/],
  [move("ana", "a..b"), /is not an email address/],
  ["change-address example.com example.org", /use --domain/],
  ["change-address --domain ana@example.com example.org", /leave out --domain/],
  ["change-address --domain exmaple.com example.org", /nobody has an address at exmaple.com.*example.com/],
])("%s is refused, and changes nothing", async (line, message) => {
  const users = { ana: {}, bo: { previously: email("old") }, gone: { isActive: false }, deleted: {} };
  const safety = { protected: [email("owner")] };
  const w = await applied({ users, config: { ignore: [email("svc-*")], safety, policy: { domains: "example.com" } } });
  w.remove("deleted");
  await expectRefusal(w, line, message);
});

test("every taken address of a domain is named at once", async () => {
  const w = await world({ users: { ana: {}, bo: {}, a: acme("ana"), b: acme("bo"), c: acme("kit") } });
  await expectRefusal(w, DOMAIN, /ana@acme.example cannot become.*bo@acme.example cannot become/s);
});

test.each(["userName: [", `userName: ${at("ana")}`])("nobody moves while another file says %j", async (text) => {
  const w = await world({ users: { ana: acme("ana") } });
  w.write("users/other.yaml", text);
  await expectRefusal(w, DOMAIN, /users\/other.yaml/);
});

test("a second move before the first is applied goes straight to the newest address", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  await succeed(w, move("ana", "second"));
  await succeed(w, move("second", "third"));
  expect(dataIn(w, "third").previously).toBe(email("ana"));
  await w.apply();
  expect([...w.sandbox.accounts.keys()].sort()).toEqual(["ana", "bo", "third"].map(email));

  await succeed(w, move("third", "ana"));
  expect(dataIn(w, "ana").previously).toBe(email("third"));
  await w.apply();
  expect(active(w)).toEqual(["ana", "bo"].map(email));
});

test("a move that is taken back leaves the files as they were, also if it had a day", async () => {
  const w = await applied({ users: { ana: {}, bo: { managerEmail: email("ana") } } });
  const before = contents(w);
  await succeed(w, move("ana", "second"));
  w.write("users/second.yaml", `${w.read("users/second.yaml")}startsOn: 2999-01-01\n`);
  await succeed(w, move("second", "ana"));
  expect(contents(w)).toEqual(before);
});

test("a move with a day can be changed or taken back after an apply has seen it", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  await succeed(w, move("ana", "second"));
  w.write("users/second.yaml", `${w.read("users/second.yaml")}startsOn: 2999-01-01\n`);
  for (const line of [move("second", "third"), move("third", "ana")]) {
    await w.apply();
    await succeed(w, line);
  }
  await w.apply();
  expect(w.takeWrites().filter(({ userName }) => userName === email("ana"))).toEqual([]);
  expect(active(w)).toEqual(["ana", "bo"].map(email));
});

test("a leaver whose file gives access again is not moved until an apply has given it", async () => {
  const w = await applied({ users: { ana: acme("ana", { isActive: false }), bo: {} } });
  w.user("ana", acme("ana"));
  await expectRefusal(w, move(at("ana"), "ana"), /has left/);
  expect((await w.json(`${DOMAIN} --dry-run`)).notMoved).toEqual([{ userName: at("ana"), reason: "left" }]);
  await w.apply();
  await succeed(w, DOMAIN);
  await w.apply();
  expect(active(w)).toEqual(["ana", "bo"].map(email));
});

test("a move that is half applied must finish first", async () => {
  const w = await applied({ users: { ana: {}, bo: {} } });
  await succeed(w, move("ana", "second"));
  w.fault = ({ method }) => (method === "PATCH" ? { instead: { status: 400 } } : undefined);
  await w.run("apply --yes");
  await expectRefusal(w, move("second", "third"), /is not finished/);
});

test.each([
  ["is on leave", { away: { from: "2027-02-01", until: "2027-05-31" } }],
  ["has not started", { startsOn: "2027-06-01" }],
])("someone who %s moves twice, and gets only the newest account, on their day", async (_, dates) => {
  const w = await world({ users: { ana: dates, bo: {} } });
  await w.apply("--today 2027-01-15");
  await w.apply("--today 2027-03-01");
  for (const line of [move("ana", "second"), move("second", "third")]) {
    expect(await succeed(w, `${line} --today 2027-03-02`)).toMatch(/gets the new account (on 2027-06-01|after that)/);
    await w.apply("--today 2027-03-02");
    expect(active(w)).toEqual([email("bo")]);
  }
  await w.apply("--today 2027-06-01");
  expect(active(w)).toEqual(["bo", "third"].map(email));
});

test("a protected account stays active beside the new one, until it is taken out of the config", async () => {
  const w = await applied({ users: { it: { isAdmin: true }, bo: {} }, config: { safety: { protected: email("it") } } });
  expect(await succeed(w, move("it", "ops"))).toContain("take it@example.com out of `ignore` and `safety.protected`");
  expect(configOf(w)).toMatchObject({ ignore: [email("it")], safety: { protected: [email("it"), email("ops")] } });
  await w.apply();
  expect([w.live("it"), w.live("ops")]).toMatchObject(Array(2).fill({ isActive: true, isAdmin: true }));

  w.config({ safety: { protected: email("ops") } });
  await w.apply();
  expect(active(w)).toEqual(["bo", "ops"].map(email));
});

test("ignore and import.only gain the new addresses, but ignore never one that covers a managed person", async () => {
  const users = { ana: acme("ana", { managerEmail: at("okta") }), "svc-desk": {} };
  const config = { ignore: [at("okta"), at("bot-*"), at("svc-*")], import: { only: { Boss: at("okta") } } };
  const w = await world({ users, config });
  expect(await succeed(w, DOMAIN)).toContain("svc-desk@example.com would no longer be managed");
  expect(configOf(w).ignore).toEqual([...config.ignore, email("bot-*"), email("okta")]);
  expect(configOf(w).import.only.Boss).toEqual([at("okta"), email("okta")]);
  expect(dataIn(w, "ana").managerEmail).toBe(email("okta"));
});

test("a file that cannot be written undoes the others, renames included", async () => {
  const w = await world({ users: { "a-acme.example": acme("a"), "b-acme.example": acme("b") } });
  mkdirSync(w.path("users/b-example.com.yaml"));
  await expectRefusal(w, DOMAIN, /No file was changed/);
});

test("after a run that was killed between any two files, the same command gives the same result", async () => {
  const users = { ana: acme("ana", { managerEmail: at("it") }), it: acme("it"), kit: { managerEmail: at("ana") } };
  const config = { safety: { protected: [at("it")] }, policy: { domains: ["acme.example", "example.com"] } };
  const w = await applied({ users, config });
  const before = contents(w);
  await succeed(w, DOMAIN);
  const after = contents(w);
  const inOrder = ["users/ana.yaml", "users/it.yaml", "users/kit.yaml", "totango.yaml"];
  for (const written of [1, 2, 3]) {
    for (const file of inOrder.slice(written)) w.write(file, before[file]);
    await succeed(w, DOMAIN);
    expect(contents(w)).toEqual(after);
  }
});

import { expect, test } from "vitest";
import { repository } from "../../support/origin.ts";
import { applied, email } from "../../support/world.ts";

const config = { roles: { csm: { title: "CSM", teams: ["Success"] } }, policy: { seats: { spark: 10 } } };
const users = {
  bo: { displayName: "Bo Berg", teams: ["EMEA"] },
  ana: {
    name: { givenName: "Ana", familyName: "Núñez" },
    role: "csm",
    teams: ["EMEA"],
    managerEmail: email("bo"),
    endsOn: "2999-12-31",
    away: { from: "2999-03-01", until: "2999-08-31" },
  },
  anabel: { displayName: "Anabel Berg", startsOn: "2999-01-01", role: "csm", managerEmail: email("bo") },
};
const addresses = (people) => people.map(({ userName }) => userName.split("@")[0]);

test("a person is shown with where each value comes from, their dates, reports and history", async () => {
  const w = await applied({ users, config });
  const [ana] = (await w.json("show ANA@example.com")).people;
  expect(ana).toMatchObject({ file: "users/ana.yaml", status: "active", history: [{ action: "create" }] });
  expect(ana.values.filter(({ field }) => ["title", "teams"].includes(field))).toEqual([
    { field: "title", value: "CSM", source: "role" },
    { field: "teams", value: ["EMEA"], source: "file" },
    { field: "teams", value: ["Success"], source: "role" },
  ]);
  expect(ana.dates.map(({ event }) => event)).toEqual(["leave-starts", "leave-ends", "ends"]);
  expect(addresses((await w.json("show bo")).people[0].reports)).toEqual(["ana", "anabel"]);
  const { stdout } = await w.run("show nunez ana");
  expect(stdout).toMatch(/title +CSM +role csm.*2999-12-31: last day.*create/s);
  expect(stdout).toMatch(/spark: 2 of 10 in use.*7 left/);
  expect(w.calls).toEqual([]);
});

test("a text finds people by name, a team or a role, and otherwise suggests near matches", async () => {
  const w = await applied({ users, config });
  expect(addresses((await w.json("show Berg")).people)).toEqual(["anabel", "bo"]);
  expect(addresses((await w.json("show anab")).people)).toEqual(["anabel"]);
  expect(addresses((await w.json("show emea")).teams[0].people)).toEqual(["ana", "bo"]);
  expect(addresses((await w.json("show CSM")).roles[0].people)).toEqual(["ana", "anabel"]);
  const suggestions = { "ana@exmaple.com": [email("ana")], Nunes: [email("ana")], EMAE: ["EMEA"], xyz: [] };
  for (const [text, expected] of Object.entries(suggestions)) {
    expect((await w.json(`show ${text}`)).suggestions, text).toEqual(expected);
  }
  expect(await w.run("show Sucess")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("`Success`"),
  });
});

test("a leaver who is still active is said to be, and a file that cannot be read is not a leaver", async () => {
  const w = await applied({ users, config });
  w.remove("bo");
  expect((await w.run("show bo@example.com")).stdout).toMatch(/They have left.\nBut their account was still active/);
  w.write("users/bo.yaml", "teams: [");
  expect((await w.json("show bo@example.com")).people).toMatchObject([{ status: "no file" }]);
});

test("where the state's branch cannot be reached, the files still answer", async () => {
  const w = await repository({ users, config });
  w.git("remote", "set-url", "origin", w.path("nowhere"));
  expect(await w.run("show bo")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("users/bo.yaml"),
    stderr: expect.stringContaining("only the files are shown"),
  });
});

test.each(["report --since 2020-01-01", "history", "show bo", "show EMEA"])("%s fits COLUMNS", async (line) => {
  const w = await applied({ users, config });
  const { stdout } = await w.run(line, { COLUMNS: "60" });
  expect(stdout).toContain(email("ana"));
  expect(stdout.split("\n").filter((each) => each.length > 60)).toEqual([]);
});

test("someone whose last day falls in their leave is not said to come back", async () => {
  const w = await applied({ users: { ...users, ana: { ...users.ana, endsOn: "2999-08-31" } }, config });
  const { stdout } = await w.run("show ana --today 2999-04-01");
  expect(stdout).toContain("They are on leave");
  expect(stdout).not.toMatch(/comes back|last day of leave/);
});

test("a name is found as it is typed on an English keyboard", async () => {
  const typed = {
    walesa: "Wałęsa",
    kjaergaard: "Kjærgaard",
    weiss: "Weiß",
    mueller: "Müller",
    oneil: "O’Neil",
    soren: "Søren",
  };
  const w = await applied({
    users: Object.fromEntries(Object.values(typed).map((displayName, index) => [`p${index}`, { displayName }])),
  });
  for (const [text, name] of Object.entries(typed))
    expect((await w.json(`show ${text}`)).people).toMatchObject([{ name }]);
});

test("someone who was cut off is said to be, with the reason, while their file still gives access", async () => {
  const w = await applied({ users, config });
  const file = w.read("users/bo.yaml");
  expect((await w.run("offboard bo@example.com --now --reason Dismissed")).code).toBe(0);
  w.write("users/bo.yaml", file);
  expect((await w.run("show bo")).stdout).toMatch(/were cut off.*\nReason: Dismissed\nFile:.*deactivate, cut off/s);
});

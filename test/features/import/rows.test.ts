import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { rowsXml, workbook } from "../../lib/spreadsheet/workbook.ts";
import { applied } from "../../support/world.ts";
import { office } from "./office.ts";

const ANA = "ana@example.com";
const DATES = "Email,Status,Hire Date,Termination Date,Rehire Date";

/** Ana's file after an import that must succeed, without what every file has. */
async function anaAfter(sheet, before?, config = {}) {
  const o = office({ users: before ? { ana: before } : {}, config });
  const { code, stderr } = await o.import(sheet);
  expect(code, stderr).toBe(0);
  if (!o.files().ana) return undefined;
  const { userName: _, license: __, reason: _why, writtenBy: _who, ...rest } = o.files().ana;
  return rest;
}

describe("the latest employment counts", () => {
  const ended = { isActive: false, endsOn: "2021-05-31" };
  const left = { startsOn: "2019-03-15", ...ended, writtenBy: { "hr-list": ended } };
  test.each([
    ["a rehire date", [",2019-03-15,2021-05-31,2024-07-01"], {}, { startsOn: "2024-07-01" }],
    ["a new hire date", ["Active,2024-07-01,2021-05-31,"], undefined, { startsOn: "2024-07-01" }],
    ["a file from the first time", ["Active,2019-03-15,2021-05-31,2024-07-01"], left, { startsOn: "2024-07-01" }],
    ["leaving again", [",2019-03-15,2025-05-31,2024-07-01"], {}, { startsOn: "2024-07-01", endsOn: "2025-05-31" }],
    ["two rows", ["Terminated,2019-03-15,2021-05-31,", "Active,2024-07-01,,"], {}, { startsOn: "2024-07-01" }],
    [
      "two rows, the new one first",
      ["Active,2024-07-01,,", "Terminated,2019-03-15,2021-05-31,"],
      {},
      { startsOn: "2024-07-01" },
    ],
    ["two rows with no start", ["Active,,,", "Terminated,,2021-05-31,"], {}, {}],
    [
      "two rows, both ended",
      [",2024-07-01,2025-01-31,", ",2019-03-15,2021-05-31,"],
      {},
      { startsOn: "2024-07-01", endsOn: "2025-01-31" },
    ],
    [
      "one contract after another",
      [",2024-07-01,2026-12-31,", ",2027-01-01,2027-12-31,"],
      {},
      { startsOn: "2024-07-01", endsOn: "2027-12-31" },
    ],
    ["a rehire to come", ["Terminated,2019-03-15,2021-05-31,2027-02-01"], left, { startsOn: "2027-02-01" }],
    [
      "a rehire to come whose access is still open",
      ["Terminated,2019-03-15,2026-05-31,2027-02-01"],
      {},
      { isActive: false },
    ],
    [
      "a file that knows of a rehire",
      ["Terminated,2019-03-15,2021-05-31,"],
      { startsOn: "2027-02-01" },
      { startsOn: "2027-02-01" },
    ],
    [
      "an offer that fell through",
      ["Terminated,2027-02-01,2026-12-01,"],
      { startsOn: "2027-02-01" },
      { startsOn: "2027-02-01", isActive: false },
    ],
    ["Inactive with a future start", ["Inactive,2027-02-01,,"], undefined, { startsOn: "2027-02-01" }],
    ["the same, with a file", ["Inactive,2027-02-01,,"], { startsOn: "2027-02-01" }, { startsOn: "2027-02-01" }],
    ["Inactive over a future startsOn", ["Inactive,,,"], { startsOn: "2027-02-01" }, { startsOn: "2027-02-01" }],
    ["Terminated with a future start", ["Terminated,2027-02-01,,"], undefined, undefined],
    [
      "a past hire date over a future startsOn",
      ["Active,2019-03-15,,"],
      { startsOn: "2027-02-01" },
      { startsOn: "2027-02-01" },
    ],
    ["On Leave", ["On Leave,,,"], {}, {}],
    ["On Leave, with access closed", ["On Leave,,,"], { isActive: false }, { isActive: false }],
    ["On Leave, with no file", ["On Leave,,,"], undefined, undefined],
  ])("%s", async (_, rows, before, after) => {
    expect(await anaAfter([DATES, ...rows.map((row) => `${ANA},${row}`)], before)).toEqual(after);
  });

  test.each([
    ["a second job that has ended", ["Active,2019-03-15,,", "Terminated,2023-01-01,2024-01-31,"], /also on line 2/],
    ["an end just before the start", [",2026-12-01,2026-11-20,"], /just before the start date/],
  ])("%s is for the user to settle", async (_, rows, message) => {
    expect((await office().import([DATES, ...rows.map((row) => `${ANA},${row}`)])).stderr).toMatch(message);
  });
});

describe("dates", () => {
  test.each([
    "1900-01-01",
    "0000-00-00",
    "12/31/9999",
    "12/31/99",
    "1/0/1900",
    "1753-01-01 00:00:00",
    "1970-01-01",
    "0",
    "2958465",
  ])("the end date %s is no date", async (date) =>
    expect(await anaAfter(["Email,End Date", `${ANA},${date}`], {})).toEqual({}),
  );

  test.each([
    ["7/1/2024", "3/15/2019"],
    ["1/7/2024", "15/3/2019"],
    ["1.7.24", "15.3.19"],
    ["01-Jul-24", ""],
    ["1 juillet 2024", ""],
    ["45474", ""],
    ["2024-07-01T09:30:00+02:00", ""],
    ["2024-07-01T00:00:00.000Z", ""],
    ["2024-07-02T03:00:00Z", ""],
    ["7/1/2024 3:02:11 PM", "3/15/2019 1:00:00 AM"],
  ])("%s beside %j is 1 July 2024", async (date, other) => {
    const sheet = ["Email,Hire Date", `${ANA},${date}`, `bo@example.com,${other}`];
    expect(await anaAfter(sheet, {}, { timezone: "America/New_York" })).toEqual({ startsOn: "2024-07-01" });
  });

  test("the order comes from another column, else from the config, and is never guessed", async () => {
    const sheet = ["Email,Hire Date,Birthday", `${ANA},1/7/2024,`];
    const july = { startsOn: "2024-07-01" };
    expect(await anaAfter([sheet[0], `${sheet[1]}25/12/1990`])).toEqual(july);
    expect(await anaAfter(sheet, {}, { import: { dateOrder: "dmy" } })).toEqual(july);
    expect((await office().import(sheet)).stderr).toMatch(
      /Hire Date: `1\/7\/2024` is ambiguous.*\n {2}dateOrder: dmy or mdy/s,
    );
    const contrary = office({ config: { import: { dateOrder: "dmy" } } });
    expect((await contrary.import([...sheet, "bo@example.com,3/15/2019,"])).stderr).toContain(
      "do not agree on the order",
    );
  });
});

test("the work address is the login, and Name beside Surname is the given name", async () => {
  const name = { givenName: "Ana", familyName: "Núñez" };
  expect(await anaAfter(["Name,Surname,Email,Company Email", `Ana,Núñez,ana@home.example,${ANA}`])).toEqual({ name });
  expect(await anaAfter(["Name,Surname,Email", `Ana Núñez,Núñez,${ANA}`])).toEqual({ name, displayName: "Ana Núñez" });
  const o = office();
  const sheet = ["Email,Company Email", "b@home.example,bo@example.com", "ana@home.example,"];
  expect((await o.import(sheet)).stderr).toContain(":3:1: error: this row has no email address");
});

test.each([
  ["Bo Lind", "bo"],
  ['"LIND, Bo"', "bo"],
  ["31", "bo"],
  ["Robert Lind (0031)", "bo"],
  ['"CN=Lind\\, Bo,OU=Staff,DC=example,DC=com"', "bo"],
  ["Bo Lind <BO@example.com>", "bo"],
  ["Zoe Ek", "zoe"],
  ["Cy Dahl", /more than one person/],
  ["Di Nobody", /matches nobody in the sheet/],
])("the manager %s", async (manager, found) => {
  const o = office({ users: { zoe: { displayName: "Zoë Ek" }, cy2: { displayName: "Cy Dahl" } } });
  const rows = [`${ANA},Ana N,,${manager}`, "bo@example.com,Bo Lind,31,Bo Lind", "cy@example.com,Cy Dahl,,"];
  const { code, stderr } = await o.import(["Email,Full Name,Employee ID,Manager", ...rows]);
  const isFound = typeof found === "string";
  expect(code).toBe(0);
  expect(o.files().ana.managerEmail).toBe(isFound ? `${found}@example.com` : undefined);
  expect(stderr).toMatch(isFound ? /^$/ : found);
});

test("what is about nobody, or is damaged, gets a note, and the rest goes on", async () => {
  const named = (givenName, familyName) => ({ name: { givenName, familyName } });
  const o = office({
    users: { ana: named("Ana", "Núñez"), lee: { ...named("Lee", "Gone"), externalId: "77" }, di: named("Di", "Ek") },
  });
  const { code, stderr } = await o.import([
    "Employee ID,First Name,Last Name,Email,Status",
    `1,Ana,N??ez,${ANA},Active`,
    "2,Old,Hand,,Terminated",
    "77,Lee,Gone,,Terminated",
    "3,Di,Ek,,Terminated",
    "4,Bo,Lind,bo@example.com,Active",
    "Total,5",
    "Generated by hr@example.com",
    "For internal use",
  ]);
  expect({ code, withAccess: o.withAccess() }).toEqual({ code: 0, withAccess: ["ana", "bo", "di"] });
  expect(o.files().ana.name.familyName).toBe("Núñez");
  expect(stderr.match(/(?<=^staff.csv:)\d/gm).join("")).toBe("2345789");
  expect(stderr).toContain("may be about di@example.com");
});

test("a plain header wins over a qualified one", async () => {
  const sheet = [
    "Email,Legal First Name,First Name,Person ID,Employee ID,Team Code,Team",
    `${ANA},Anabel,Ana,9,7,T1,A`,
  ];
  expect(await anaAfter(sheet)).toEqual({ name: { givenName: "Ana" }, externalId: "7", teams: ["A"] });
});

test("a leaver's access does not wait for a bad cell about something else", async () => {
  expect(await anaAfter(["Email,Status,Title,License,Manager", `${ANA},Terminated,#REF!,sprak,bo@`], {})).toEqual({
    isActive: false,
  });
});

test.each([`Ana <${ANA}>`, `mailto:${ANA}`, `${ANA};`, "ana\u200b@example.com"])(
  "a leaver written as %j is found",
  async (address) => {
    expect(await anaAfter(["Email,Status", `${address},Terminated`], {})).toEqual({ isActive: false });
  },
);

test("a person whose name is a word of a footer is still a person", async () => {
  expect(await anaAfter(["Last Name,Email", `Count,${ANA}`])).toEqual({ name: { familyName: "Count" } });
});

test("an empty cell under Active Status adds nobody", async () => {
  expect(await anaAfter(["Email,Active Status", "bo@example.com,Yes", `${ANA},`])).toBeUndefined();
});

test("only limits who is added or let back in, role goes to those who are added, and a leaver always counts", async () => {
  const config = {
    roles: { csm: { license: ["spark"] } },
    import: { only: { department: ["Customer Success"] }, role: "csm" },
  };
  const o = office({ users: { bo: {}, lee: {}, moved: { isActive: false } }, config });
  const { code, stdout } = await o.import(
    [
      "Email,Department,Status",
      `${ANA},customer success,Active`,
      "bo@example.com,Sales,Active",
      "cy@example.com,Sales,Whatever",
      ",Warehouse,Active",
      "lee@example.com,Sales,Terminated",
      "moved@example.com,Sales,Active",
    ],
    "--complete",
  );
  expect({ code, withAccess: o.withAccess() }).toEqual({ code: 0, withAccess: ["ana", "bo"] });
  expect(stdout).toContain("(import.only):\n  Department");
  expect(stdout).not.toContain("ignored");
  expect({ ana: o.files().ana.role, bo: o.files().bo.role }).toEqual({ ana: "csm" });
  expect(stdout).toContain("cy@example.com: import.only leaves them out");
  expect((await o.import(["Email,Departmnet", `${ANA},x`])).stderr).toContain("did you mean `Departmnet`");
});

test("an import says which column became which key", async () => {
  const { stdout } = await office().import(["Work Email,Suspended,Desk", `${ANA},no,7`]);
  expect(stdout).toContain(
    "Columns that were read:\n  Work Email -> userName\n  Suspended -> isActive (yes means inactive)\n",
  );
});

test("a refusal groups what repeats, and names the column as the sheet does", async () => {
  const rows = Array.from({ length: 500 }, (_, n) =>
    n % 2 ? `u${n}@example.com,Code ${n % 4},soon` : `u${n},Active,`,
  );
  const { stderr } = await office().import(["Work Email,Position Status,Hire Date", ...rows]);
  expect(stderr.split("\n").length).toBeLessThan(70);
  expect(stderr).toMatch(/Work Email: `userName` is not an email.*247 more like the one above, on lines 8, 10/s);
  expect(stderr).toContain("\nimport:\n  statuses: { Code 1: active or inactive, Code 3: active or inactive }\n");
});

describe("reconciling", () => {
  const users = {
    ana: {},
    gone: {},
    owner: {},
    temp: {},
    bot: {},
    soon: { startsOn: "2027-02-01" },
    old: { isActive: false },
    moved: { previously: "was@example.com" },
  };
  const config = {
    safety: { protected: ["owner@example.com"] },
    ignore: ["bot@example.com"],
    import: { exempt: ["Temp@example.com"] },
  };
  const sheet = ["Email", ANA, "was@example.com"];

  test("those who are not in the sheet are named, and only --complete marks them", async () => {
    const o = office({ users, config });
    const before = o.files();
    expect((await o.import(sheet)).stdout).toMatch(
      /Not in the sheet, and still active \(4 people\):\n.*\n {2}gone@example.com\n/,
    );
    expect((await o.import([...sheet, "new@example.com"], "--complete --dry-run")).stdout).toContain(
      "marked inactive (1 person):\n  gone@",
    );
    expect(o.files()).toEqual(before);
    const { notInSheet } = JSON.parse((await o.import(sheet, "--complete --format json")).stdout);
    expect(notInSheet.filter(({ markedInactive }) => markedInactive)).toEqual([
      { userName: "gone@example.com", markedInactive: true },
    ]);
    const ended = { isActive: false, reason: "Not in HR's list" };
    expect(o.files()).toEqual({ ...before, gone: { ...before.gone, ...ended, writtenBy: { "hr-list": ended } } });
  });

  test("a leaver under an old address is pointed out", async () => {
    const { stderr } = await office({ users }).import(["Email,Status", "was@example.com,Terminated"]);
    expect(stderr).toContain("is the old address of moved@example.com");
  });

  test("someone whom a row may stand for is not marked", async () => {
    const o = office({
      users: { ana: {}, bo: { displayName: "Bo Lind" }, cy: {} },
      config: { import: { only: { Dept: ["CS"] } } },
    });
    const rows = [`${ANA},,Ana,CS`, ",,Bo Lind,Sales", "cy.dahl@example.com,cy@example.com,Cy,CS"];
    await o.import(["Email,Username,Name,Dept", ...rows], "--complete");
    expect(o.withAccess()).toEqual(["ana", "bo", "cy"]);
  });

  test("nor is someone whom HR knows by another address, though a namesake with another id is", async () => {
    const users = { ana: {}, bo: { externalId: "2" }, cy: { externalId: "3", displayName: "Cy Dahl" } };
    const o = office({ users, config: { import: { only: { Dept: ["CS"] } } } });
    const rows = [`${ANA},1,Ana,CS`, "bo.lind@example.com,2,Bo Lind,Sales", "cy2@example.com,4,Cy Dahl,Sales"];
    await o.import(["Email,Employee ID,Name,Dept", ...rows], "--complete");
    expect(o.withAccess()).toEqual(["ana", "bo"]);
  });

  test.each([[["Email"]], [["Email", "ana@other.example"]]])(
    "--complete refuses %j, which lists nobody it knows",
    async (rows) => {
      const o = office({ users: { ana: {} } });
      expect(await o.import(rows, "--complete")).toMatchObject({ code: 1, withAccess: ["ana"] });
    },
  );

  test("the guards apply to what --complete wrote, and the tenant can be imported as a dry run", async () => {
    const w = await applied({ users: { a: {}, b: {}, c: {}, d: {} } });
    w.byHand("new");
    expect((await w.json("import --dry-run")).created).toEqual(["users/new.yaml"]);
    expect(w.has("users/new.yaml")).toBe(false);
    expect(w.read("totango.state.json")).not.toContain("new@");
    expect((await w.run("import --complete")).stderr).toContain("Name one with --csv");
    w.write("staff.csv", "Email\na@example.com");
    await w.run("import --csv staff.csv --complete");
    expect(await w.run("plan")).toMatchObject({ code: 1, all: expect.stringContaining("approve") });
  });
});

test("our own report changes nothing, even where the files have moved on, but an edit of it counts", async () => {
  const users = {
    ana: {
      name: { givenName: "Ana", familyName: "Núñez" },
      teams: ["A, B", "=C"],
      managerExternalId: "31",
      endsOn: "2999-01-01",
    },
    bo: { externalId: "31", isAdmin: true, role: "csm" },
    cy: { adminUntil: "2999-01-01", managerEmail: "bo@example.com" },
    di: {},
    ended: { endsOn: "2020-01-01" },
    lee: {},
    back: { isActive: false },
  };
  const w = await applied({
    users,
    config: { roles: { csm: { teams: ["A"] } }, import: { columns: { userName: "Konto" } } },
  });
  w.user("lee", { isActive: false });
  w.user("back", { teams: ["New"] });
  w.remove("di");
  const report = (await w.run("report --format csv")).stdout;
  w.write("report.csv", report);
  expect(await w.json("import --csv report.csv")).toMatchObject({
    created: [],
    updated: [],
    warnings: [],
    notInSheet: [],
  });
  expect((await w.run("import --csv report.csv --complete")).code).toBe(1);
  w.write("report.csv", report.replace(/(cy@example.com,,)active/, "$1inactive"));
  expect(await w.json("import --csv report.csv")).toMatchObject({
    updated: ["users/cy.yaml"],
    leavers: ["cy@example.com"],
  });
});

test("nor does a live report, whatever was done by hand", async () => {
  const w = await applied({ users: { ana: {}, bo: {}, cy: {}, lee: {}, soon: { startsOn: "2999-01-01" } } });
  w.user("lee", { isActive: false });
  await w.apply();
  w.byHand("ana", { displayName: "By default" }, { teams: ["Added"] });
  w.byHand("bo", {}, { isAdmin: true });
  w.byHand("cy", {}, { isActive: false });
  w.byHand("lee", {}, { isActive: true });
  w.byHand("stranger");
  w.write("report.csv", (await w.run("report --live --format csv")).stdout);
  const { created, updated, unchanged, skipped } = await w.json("import --csv report.csv");
  expect({ created, updated, unchanged }).toEqual({ created: [], updated: [], unchanged: 1 });
  expect(skipped).toHaveLength(4);
});

describe("workbooks", () => {
  const staff = rowsXml([
    ["Email", "Status"],
    [ANA, "Active"],
  ]);
  test("the tab with the people is found", async () => {
    expect(await anaAfter(workbook({ Notes: rowsXml([["Ask HR"]]), Staff: staff }))).toEqual({});
  });

  test.each([
    ["two tabs of people", { Current: staff, Former: staff }, /several tabs of people: `Current`, `Former`/],
    [
      "a failed look-up",
      {
        Staff: rowsXml([
          ["Email", "Status"],
          [ANA, "#N/A"],
        ]),
      },
      /staff.csv:2:1: error: Status: `#N\/A`/,
    ],
    [
      "a far-off cell",
      { Staff: `${staff}<row r="900000"><c r="XFD900000"><v>1</v></c></row>` },
      /limit of 20 million cells/,
    ],
    ["a far-off row", { Staff: `${staff}<row r="900000000"/>` }, /limit of 20 million cells/],
  ])("%s is refused", async (_, tabs, message) => {
    expect(await office().import(workbook(tabs))).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });

  test("one that unpacks to too much is refused before it is unpacked", async () => {
    const bytes = workbook({ Staff: `${staff}<!--${randomBytes(200_000).toString("hex")}-->` });
    bytes.writeUInt32LE(129 * 2 ** 20, bytes.lastIndexOf("PK\x01\x02") + 24);
    expect((await office().import(bytes)).stderr).toContain("more than the limit of 128 MiB");
  });
});

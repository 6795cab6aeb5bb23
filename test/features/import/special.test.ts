// Lists with one thing special each. Bo, Ana and Lee have files, and Kim has none. Lee has left.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { rowsXml, workbook, workbookParts, zip } from "../../lib/spreadsheet/workbook.ts";
import { office } from "./office.ts";

const sample = (name) => readFileSync(`${import.meta.dirname}/special/${name}`);
const staffed = (config = {}, lee = {}) => office({ users: { bo: {}, ana: {}, lee }, config });
const BO = "bo@example.com";
const LEE = "lee@example.com";
const WITH_KIM = ["ana", "bo", "kim"];
const EMEA = { teams: ["EMEA"] };

test.each([
  ["dates-1904.xlsx", WITH_KIM, { kim: { endsOn: "2027-03-31" } }],
  ["dates-iso.xlsx", WITH_KIM, { kim: { endsOn: "2027-03-31" } }],
  ["dates-pm.csv", WITH_KIM, { kim: { endsOn: "2027-01-01" } }],
  ["merged-team.xlsx", WITH_KIM, { bo: EMEA, ana: EMEA, kim: EMEA }],
  ["ids-padded.xlsx", WITH_KIM, { bo: { externalId: "000031" }, kim: { externalId: "004501" } }],
  ["ids-decimal.xlsx", WITH_KIM, { bo: { externalId: "1001" } }],
  ["manager-by-id.csv", ["ana", "bo"], { ana: { managerEmail: BO } }],
  ["entra-guest.csv", ["ana", "bo"], {}, /kim@partner.example.com: they are a guest/],
  ["two-row-header.xlsx", ["ana", "bo"], { ana: { name: { givenName: "Ana", familyName: "Núñez" }, title: "CSM" } }],
  ["hidden-row.xlsx", WITH_KIM, {}, /1 row is hidden/],
  ["hidden-tab.xlsx", WITH_KIM, {}],
  ["chart-tab.xlsx", WITH_KIM, {}],
  ["cover-tab.xlsx", WITH_KIM, {}],
  ["no-references.xlsx", WITH_KIM, { kim: { title: "CSM" } }],
  ["control-characters.csv", WITH_KIM, { kim: { name: { givenName: "Kim", familyName: "Vale" } } }],
  ["ad-never-expires.csv", ["ana", "bo"], { ana: expect.not.objectContaining({ endsOn: expect.anything() }) }],
  ["successfactors.csv", ["ana", "bo"], { ana: { title: "CSM" } }],
  ["termination-description.csv", ["ana", "bo"], { lee: { endsOn: "2026-06-30" } }],
  ["totango-created-disabled.csv", ["ana", "bo"], {}],
  ["status-voluntarily.csv", ["ana", "bo"], {}],
  ["paylocity-transfer.csv", ["ana", "bo"], { ana: { title: "Senior CSM" } }],
])("%s is read", async (name, withAccess, files, output = /Import:/) => {
  const o = staffed({ timezone: "Europe/Berlin" });
  const result = await o.import(sample(name));
  expect(result, result.all).toMatchObject({ code: 0, withAccess, all: expect.stringMatching(output) });
  expect(o.files()).toMatchObject(files);
});

test.each([
  ["formula-no-value.xlsx", /Status: the formula was never calculated.*cell D4 on the tab `Staff`/],
  ["formula-all-zero.xlsx", /Active: the formula was never calculated/],
  ["error-status.xlsx", /Status: `#N\/A` is a spreadsheet error/],
  ["error-address.xlsx", /Email: `#REF!` is a spreadsheet error/],
  ["libreoffice.ods", /\(\.ods\).*Save As/s],
])("%s is refused", async (name, message) => {
  const result = await staffed().import(sample(name));
  expect(result).toMatchObject({ code: 1, withAccess: ["ana", "bo", "lee"], stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toContain("statuses");
});

test("a date with no zone is the same day on a machine in Tokyo", async () => {
  const o = staffed();
  o.write("staff.xlsx", sample("dates-iso.xlsx"));
  await o.spawn("import --csv staff.xlsx --today 2026-12-21", { TZ: "Asia/Tokyo" });
  expect(o.files().kim.endsOn).toBe("2027-03-31");
});

describe("workbooks", () => {
  const FORMULA = "><f>A1</f>";
  const importing = async (rows, options?, config?) => {
    const o = staffed(config);
    return { ...(await o.import(workbook({ Staff: rowsXml(rows) }, options))), files: o.files() };
  };

  test("only the columns that are read matter, and formulas below the last person are nobody", async () => {
    const rows = [
      ["Email", "Status", "Bonus"],
      [LEE, "Terminated", "#DIV/0!"],
      [BO, "Active", FORMULA],
      ["", "", FORMULA],
    ];
    expect(await importing(rows)).toMatchObject({ code: 0, stderr: "", withAccess: ["ana", "bo"] });
  });

  test.each([
    [
      "a column of formulas that only its values could explain",
      [
        ["Email", "Suspended"],
        [LEE, FORMULA],
      ],
      /cell B2/,
    ],
    [
      "a column of formulas that may be a status",
      [
        ["Email", "Still with us"],
        [LEE, FORMULA],
      ],
      /looks like a status/,
    ],
    [
      "a header that is a formula",
      [
        ["Email", FORMULA],
        [LEE, "x"],
      ],
      /cell B1/,
    ],
    [
      "a last row whose address is a formula",
      [
        ["Email", "Name"],
        [BO, "Bo Lind"],
        [FORMULA, "Lee Gone"],
      ],
      /cell A3/,
    ],
    [
      "an id of 17 digits",
      [
        ["Email", "Employee ID"],
        [BO, "><v>12345678901234567</v>"],
      ],
      /has rounded \(cell B2/,
    ],
  ])("%s is refused", async (_, rows, message) => {
    expect(await importing(rows)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });

  test("a group title says whose address, and which date, a column holds", async () => {
    const rows = [
      ["Employee", "", "Manager", "", "Termination", ""],
      ["Email", "Name", "Email", "Name", "Date", "Reason"],
      [LEE, "Lee Gone", BO, "Bo Lind", "2026-06-30", "Moved"],
    ];
    const lee = { displayName: "Lee Gone", managerEmail: BO, endsOn: "2026-06-30" };
    expect((await importing(rows, { merges: ["A1:B1", "C1:D1", "E1:F1"] })).files).toMatchObject({ lee });
    const o = staffed();
    await o.import(["Email,Name,Manager,,Termination,", ",,Email,Name,Date,Reason", rows[2].join()]);
    expect(o.files()).toMatchObject({ lee });
  });

  test("a report whose cells are all merged in pairs is read, with its title and footer", async () => {
    const rows = [["Staff"], ["Email", "", "Status"], [LEE, "", "Terminated"], ["For internal use"]];
    const merges = ["A1:D1", "A2:B2", "C2:D2", "A3:B3", "C3:D3", "A4:D4"];
    expect(await importing(rows, { merges })).toMatchObject({ code: 0, withAccess: ["ana", "bo"] });
  });

  test("a bare number counts from the workbook's own first day", async () => {
    const { files } = await importing(
      [
        ["Email", "End Date"],
        [BO, 45015],
      ],
      { settings: '<workbookPr date1904="1"/>' },
    );
    expect(files.bo.endsOn).toBe("2027-03-31");
  });

  test("a cover is not the list, even where the list is hidden", async () => {
    const tabs = {
      Start: rowsXml([
        ["Prepared by", "Email"],
        ["Pat", "pat@example.com"],
      ]),
      Staff: rowsXml([["Email"], [BO]]),
    };
    expect(await staffed().import(workbook(tabs))).toMatchObject({ code: 0, withAccess: ["ana", "bo", "lee"] });
    expect((await staffed().import(workbook(tabs, { hidden: ["Staff"] }))).stderr).toMatch(/hidden tab .*`Staff`/);
  });
});

describe("lists", () => {
  test.each([
    ["Involuntary Termination", false],
    ["Terminated for cause", false],
    ["Terminated - Not eligible for rehire", false],
    ["Retired with pay", false],
    ["Account disabled", false],
    ["Invited (Suspended)", false],
    ["Active Employee", true],
    ["Active Full-Time", true],
    ["On Parental Leave", true],
  ])("the status %s is known", async (status, hasAccess) => {
    const { code, withAccess } = await staffed().import(["Email,Status", `${LEE},${status}`]);
    expect({ code, hasAccess: withAccess.includes("lee") }).toEqual({ code: 0, hasAccess });
  });

  test("a status that is negated, or that may not have happened, is refused", async () => {
    const statuses = [
      "Not Terminated",
      "Non-Terminated",
      "Never disabled",
      "No longer active",
      "To be terminated",
      "Termination pending",
      "Terminated (Rehired)",
      "Terminated: No",
      "Created (Not Disabled)",
      "Active (Disabled)",
      "Probation ended",
      "Previously Terminated",
      "Terminated (scheduled)",
      "Termination - Requested",
      "Terminated/Not terminated",
      "Leave - Terminated",
    ];
    for (const status of statuses) {
      expect((await staffed().import(["Email,Status", `${LEE},${status}`])).stderr, status).toContain(
        "not a known status",
      );
    }
  });

  test.each([
    ["End Date", "12/31/2026 11:30 AM UTC", "2026-12-31"],
    ["End Date", "31 Dec 2026 11:30 p.m. GMT", "2027-01-01"],
    ["End Date", "2026-12-31 12:30 AM UTC", "2026-12-31"],
    ["End Date", "12/31/2026 11:59 PM UTC", "2026-12-31"],
    ["End Date", "12/31/2026 9:00 AM EST", "2026-12-31"],
    ["End Date", "12/31/2026 11:30 PM EST", undefined],
    ["End Date", "12/31/2026 9:00 AM BST", "2026-12-31"],
    ["End Date", "12/31/2026 11:30\u202fPM (UTC)", "2027-01-01"],
    ["End Date", "Dec 31 2026 at 11:30 PM UTC", "2027-01-01"],
    ["accountExpires", "134509608000000000", "2027-03-31"],
    ["accountExpires", "134510040000000000", "2027-03-31"],
  ])("in Berlin, the %s %s is %s", async (header, text, day) => {
    const o = staffed({ timezone: "Europe/Berlin" });
    const { code, stderr } = await o.import([`Email,${header}`, `${BO},${text}`]);
    expect({ code, endsOn: o.files().bo.endsOn }, stderr).toEqual({ code: day ? 0 : 1, endsOn: day });
  });

  test.each([
    ["ID,Email,Manager ID", "P1,bo@,", "P2,ana@,P1"],
    ["Username,Email,Supervisor", "blind,bo@,", "anunez,ana@,blind"],
    ["sAMAccountName,mail,manager", "blind,bo@,", "anunez,ana@,blind"],
    ["Badge,Email,Manager", "7,bo@,", "8,ana@,7"],
    ["Employee ID,Position Number,Email,Reports To", "1,2,bo@,", "2,7,ana@,2", "3,8,lee@,7"],
  ])("a manager is found by any id column: %s", async (...lines) => {
    const o = staffed();
    await o.import(lines.map((line) => line.replace("@", "@example.com")));
    expect(o.files().ana.managerEmail).toBe(BO);
  });

  test("an account that has expired has ended, although Active Directory still calls it enabled", async () => {
    const list = (expiry) => ["mail,Enabled,accountExpires", `${BO},True,0`, `${LEE},True,${expiry}`];
    expect((await staffed().import(list("1.34269E+17"))).stderr).toContain("has rounded");
    const o = staffed();
    expect(await o.import(list("134269200000000000"))).toMatchObject({ code: 0, withAccess: ["ana", "bo"] });
    expect(o.files().lee.endsOn).toBe("2026-06-26");
  });

  test("an account that userAccountControl disables is not passed over", async () => {
    const o = staffed();
    const list = ["mail,userAccountControl,accountExpires", `${BO},512,134269200000000000`, `${LEE},514,0`];
    o.paste(await o.import(list));
    expect(await o.import(list)).toMatchObject({ code: 0, withAccess: ["ana"] });
  });

  test("a row of labels is known although the label of the address is not", async () => {
    const list = ["email,firstName,status", "Skrzynka,First Name,Status", `${LEE},Lee,inactive`];
    expect(await staffed().import(list)).toMatchObject({ code: 0, withAccess: ["ana", "bo"] });
  });

  test("a reason shows a transfer in a list with no status", async () => {
    const list = ["Email,Hire Date,End Date,Reason", `${BO},2019-03-15,2026-06-30,Transfer`, `${BO},2019-03-15,,`];
    expect(await staffed().import(list)).toMatchObject({ code: 0, withAccess: ["ana", "bo", "lee"] });
  });

  test("what a role gives is not written over by hand either", async () => {
    const o = staffed({ roles: { csm: { title: "CSM" } } }, { role: "csm" });
    expect((await o.import(["Email,Title", `${LEE},Lead`])).stderr).toContain("comes from the role `csm`");
    expect(o.files().lee.title).toBeUndefined();
  });

  test("two rows with one hire date need a sign of a transfer", async () => {
    const rows = (header) => [
      `${header},Email,Status,Hire Date,End Date`,
      `B,${BO},Active,2019-03-15,`,
      `A,${BO},Terminated,2019-03-15,2026-06-30`,
    ];
    expect(await staffed().import(rows("Legal Entity"))).toMatchObject({ code: 0, withAccess: ["ana", "bo", "lee"] });
    expect((await staffed().import(rows("Desk"))).stderr).toContain("is also on line");
  });

  test("a guest is known by User type alone, and a first row with no address is no header", async () => {
    const guests = await staffed().import(["Email,User type", `${BO},Member`, "kim@example.com,Guest"]);
    expect(guests.stdout).toContain("kim@example.com: they are a guest");
    const { stderr } = await staffed().import(["Email,Title,Status", ",Manager,Active", `${BO},CSM,Active`]);
    expect(stderr).toContain("no email address");
  });

  test("JSON says when no status column was found", async () => {
    const { stdout } = await staffed().import(["Email,Etappe", `${BO},Blau`], "--format json");
    expect(JSON.parse(stdout)).toMatchObject({
      saysWhoLeft: false,
      warnings: [{ message: expect.stringContaining("no status column") }],
    });
  });

  test("a name keeps the invisible character that its script needs", async () => {
    const o = staffed();
    await o.import(["Email,First Name,Last Name,Teams", `${BO},علی\u200cرضا,Li\u200bnd\u202e,EM\u0007EA`]);
    expect(o.files().bo).toMatchObject({ name: { givenName: "علی\u200cرضا", familyName: "Lind" }, ...EMEA });
  });

  test("a leave of absence outlasts Active, Inactive and no row, but not Terminated", async () => {
    const away = { from: "2026-12-01", until: "2027-02-28" };
    const o = staffed({}, { away });
    const before = o.files().lee;
    for (const rows of [[`${LEE},Active`], [`${LEE},Inactive`], [`${LEE},On Leave`], []]) {
      await o.import(["Email,Status", `${BO},Active`, ...rows], "--complete");
      expect(o.files().lee).toEqual(before);
    }
    await o.import(["Email,Status", `${LEE},Terminated`]);
    expect(o.files().lee).toMatchObject({ isActive: false, away });
  });

  test("the answer to an access review is sent to review record", async () => {
    const { code, stderr } = await staffed().import(["Email,decision", `${LEE},Remove`]);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("review record NAME staff.csv") });
  });
});

test("a column that is hidden, but read, is named", async () => {
  const parts = workbookParts({
    Staff: rowsXml([
      ["Email", "Status"],
      [BO, "Active"],
    ]),
  });
  const tab = "xl/worksheets/sheet0.xml";
  parts[tab] = parts[tab].replace("<sheetData>", '<cols><col min="2" max="9" hidden="1"/></cols>$&');
  expect((await staffed().import(zip(parts))).stderr).toContain("the column `Status` is hidden");
});

const tab = (...lines) => rowsXml(lines.map((line) => line.split(",")));
const merged = (merges, ...lines) => workbook({ Staff: tab(...lines) }, { merges });

test.each([
  ["alone", merged(["A1:B1"], "Manager", "Name,Email,Login,Status", `Bo Lind,${BO},${LEE},Terminated`)],
  ["of the whole sheet", merged(["A1:B1"], "Licence review", "Name,Email,Status", `Lee Gone,${LEE},Terminated`)],
  [
    "in a CSV file",
    ["Person,,Probation,,", "Email,Name,Start Date,End Date,Status", `${BO},,,2020-06-30,Active`, `${LEE},,,,Left`],
  ],
  [
    "with no end to its group",
    ["Person,,Manager,,", "Name,Email,Name,Email,End Date", `Lee Gone,${LEE},Bo Lind,${BO},2020-06-30`],
  ],
])("under a title %s, only the leaver loses access", async (_, list) => {
  const { code, withAccess, all } = await staffed().import(list);
  expect({ code, withAccess }, all).toEqual({ code: 0, withAccess: ["ana", "bo"] });
});

test("an End Date under a title that is not known is asked about", async () => {
  const list = merged(["A1:B1", "C1:D1"], "Person,,Laptop", "Name,Email,Model,End Date", `Bo,${BO},X,2020-06-30`);
  expect((await staffed().import(list)).stderr).toContain("`Laptop End Date` looks like a leaving date");
});

test.each([
  ["Sheet1", tab("Staff report", "Email", "pat@example.com")],
  ["Summary", tab("Contact,Email", "Pat,pat@example.com")],
  ["Cover", tab("Name,Email", "Pat,pat@example.com", "Jo,jo@example.com")],
])("the tab %s is a cover", async (name, cover) => {
  const Staff = tab("Email,Status", `${BO},Active`, "ana@example.com,Active", `${LEE},Left`);
  const result = await staffed().import(workbook({ [name]: cover, Staff }));
  expect(result, result.all).toMatchObject({ code: 0, withAccess: ["ana", "bo"] });
});

test.each([
  ["FALSE for every formula", [`${BO},t="b"><f>X1</f><v>0</v>`], /never calculated/],
  ["an error with no name", [`${BO},t="e"><v></v>`], /cell B2/],
  ["an error for the last leaver's address", [`${BO},Active`, `t="e"><v>#N/A</v>,Terminated`], /cell A3/],
])("a workbook that stores %s is refused", async (_, lines, message) => {
  const list = workbook({ Staff: tab("Email,Active", ...lines) }, { settings: '<calcPr fullCalcOnLoad="1"/>' });
  expect(await staffed().import(list)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

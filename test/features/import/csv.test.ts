import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { world } from "../../support/world.ts";

const ROWS = [
  ["EMAIL", "First Name", "last name", "Job Title", "Employee ID", "Teams", "License", "Status", "Cost Centre"],
  ["Ana@example.com", "Ana", "Núñez’s", '"Lead, EMEA"', "00123", '"A; B"', "Practitioner", "Active", "7"],
];
const ANA =
  'userName: ana@example.com\nexternalId: "00123"\nname:\n  givenName: Ana\n  familyName: "Núñez’s"\ntitle: "Lead, EMEA"\nlicense: [spark]\nteams: [A, B]\n';
const sheet = (delimiter) => ROWS.map((row) => `${row.join(delimiter)}\r\n`).join("");

async function importing(content, options?) {
  const w = await world(options);
  const again = (next) => {
    w.write("people.csv", next);
    return w.run("import --csv people.csv");
  };
  return { w, again, ...(await again(content)) };
}

test.each([
  ["plain", sheet(",")],
  ["a BOM and semicolons", `\ufeff${sheet(";")}`],
  ["UTF-16 and tabs", Buffer.from(`\ufeff${sheet("\t")}`, "utf16le")],
  ["Windows-1252", Buffer.from(sheet(",").replace("’", "\x92"), "latin1")],
  ["UTF-16 with the high byte first", Buffer.from(`\ufeff${sheet(",")}`, "utf16le").swap16()],
  [
    "Windows-1252 and a title that starts like a bitmap",
    Buffer.from(`BMW staff\n${sheet(",").replace("’", "\x92")}`, "latin1"),
  ],
  ["a title and empty rows", `sep=,\nStaff "list, by email\n\n${sheet(",").replace("\r\n", "\r\n,,,\r\n\r\n")}`],
  ["spaces around quotes", sheet(" \t ").replace(" \t Active", " \t \t").replace("Status \t", "Status \t\t")],
  ["a wrapped header", sheet(",").replace("First Name", '"First\nName"')],
  ["a formula that keeps zeros", sheet(",").replace("00123", '"=""00123"""')],
])("a sheet with %s gives the same file", async (_, content) => {
  const { w, stdout, stderr } = await importing(content);
  expect(stdout, stderr).toContain("Columns that were ignored:\n  Cost Centre\n");
  expect(w.read("users/ana.yaml")).toBe(ANA);
  expect(w.calls).toEqual([]);
});

test("an update keeps comments, other keys, line ends and people who are not in the sheet", async () => {
  const { w, again } = await importing("Email\n", { users: { bo: {} } });
  const before =
    '# Asked for by IT\nuserName: ana@example.com\nexternalId: "007"\ntitle: CSM # since May\nteams:\n  - A # main\n  - B\nisAdmin: true\n';
  w.write("users/ana.yaml", before.replaceAll("\n", "\r\n"));
  const rows =
    "Email,Title,Teams,Admin,Employee ID,End Date,Active\nana@example.com,Lead,A;C,,7,30 June 2999,yes\ngone@example.com,,,,,,no\n";
  expect((await again(rows)).stdout).toContain("0 files created, 1 updated, 0 unchanged, 1 skipped");
  expect(w.read("users/ana.yaml").split("reason:")[0]).toBe(
    `${before.replace("CSM", "Lead").replace("- B", "- C")}endsOn: 2999-06-30\n`.replaceAll("\n", "\r\n"),
  );
  expect(readdirSync(w.path("users"))).toEqual(["ana.yaml", "bo.yaml"]);
  expect((await again(rows)).stdout).toContain("0 updated, 1 unchanged");
  await again("Email,Status\nbo@example.com,Terminated");
  expect(w.read("users/bo.yaml")).toContain("isActive: false");
});

test("what a role gives already is not copied into the file", async () => {
  const options = { users: { ana: { role: "csm" } }, config: { roles: { csm: { title: "CSM", teams: ["A"] } } } };
  expect((await importing("Email,Title,Teams,Role\nana@example.com,CSM,A,csm", options)).stdout).toContain(
    "1 unchanged",
  );
});

test("one bad row means no file is written, and every bad row is named", async () => {
  const rows = [
    "Email,Status,License,Start Date,Employee ID,Manager",
    "good@example.com,Active,spark",
    "not an address,Active,spark",
    "a@example.com,Perhaps",
    "b@example.com,,sprak",
    "c@example.com,,,03/04/2027",
    "d@example.com,,,,1.23E+11",
    "e@example.com,,,,,bo@example",
    "good@example.com,Inactive",
    ",Active",
    "f@example.com,,,,,,extra",
  ];
  const { w, code, stderr } = await importing(rows.join("\n"));
  expect([...stderr.matchAll(/^people.csv:(\d+):1: error/gm)].map(([, line]) => Number(line))).toEqual([
    3, 4, 5, 6, 7, 8, 9, 10, 11,
  ]);
  expect({ code, files: readdirSync(w.path("users")) }).toEqual({ code: 1, files: [] });
});

test.each([
  ["a workbook", "PK\x03\x04", /workbook/],
  ["Windows-1251", Buffer.from("Email,Title\na@example.com,\xc4\xe8\xf0\xe5\xea\xf2\xee\xf0", "latin1"), /not UTF-8/],
  [
    "a stray quote",
    'Email,Notes\nbo@example.com,"big\nana@example.com,\ncy@example.com,27"',
    /people.csv:2:1: .* takes in the rows/,
  ],
  ["a second table", "Email\nana@example.com\n\nEmail,First Name\nbo@example.com,Bo", /people.csv:4:1: error/],
  [
    "an active leaver",
    "Email,Status,Termination Date\nana@example.com,Active,2019-05-31",
    /is active, but their end date/,
  ],
  ["an empty status column", "Email,Status\nana@example.com,\nbo@example.com,", /`Status` is empty in every row/],
  ["a form of address", "Email,Title\nana@example.com,Ms", /not a job title/],
  ["no header", "ana@example.com,Ana", /no header row/],
  ["an open quote", 'Email,Title\nana@example.com,"Lead\nbo@example.com,CSM', /people.csv:2:1: error: a quote/],
  [
    "two encodings",
    Buffer.concat([Buffer.from("Email,Title\na@example.com,é\n"), Buffer.from("b@example.com,é", "latin1")]),
    /not UTF-8/,
  ],
])("%s is refused by name", async (_, content, message) => {
  expect(await importing(content)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

test("no comment is lost, and placeholders and ids as numbers change nothing", async () => {
  const { w, again } = await importing("Email\n", { users: { bo: { externalId: "00007" } } });
  w.write(
    "users/ana.yaml",
    'userName: ana@example.com\nexternalId: "12"\ntitle: CSM\nname: # legal\nlicense:\n  - practitioner # finance\n',
  );
  await again("Email,First Name,License,Title,Employee ID,Manager ID\nana@example.com,Ana,spark;zoe,N/A,12.0,7");
  for (const kept of ["# legal", "# finance", "title: CSM", 'externalId: "12"', 'managerExternalId: "00007"'])
    expect(w.read("users/ana.yaml")).toContain(kept);
});

test.skipIf(process.platform === "win32")(
  "a file that has no size, like a pipe, is held to the limit too",
  async () => {
    const { stderr } = await (await world()).run("import --csv /dev/zero");
    expect(stderr).toContain("larger than the limit of 32 MiB");
  },
);

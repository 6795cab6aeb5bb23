// What a sheet hints at without saying it in a column that is read.
import { expect, test } from "vitest";
import { rowsXml, workbook } from "../../lib/spreadsheet/workbook.ts";
import { office } from "./office.ts";

/** A header, a row for Bo, and rows for Lee. `@` is the work address. */
function sheet(layout) {
  const [header, ...rows] = layout.split(" / ");
  return [header, ...rows.map((row, index) => row.replace(/(?<!\w)@/, `${index ? "lee" : "bo"}@example.com`))];
}
const staffed = (lee = {}, config = {}) => office({ users: { bo: {}, lee }, config });

test.each([
  "Email,Stage / @,Live / @,Churned",
  "Email,Standing / @,Good / @,Let go",
  "Email,Event Reason / @,New Hire / @,Resignation",
  "Email,Notes / @, / @,Disabled 2026-11-30 by IT",
  "Email,Notes / @, / @,Last day 30 Nov",
  'Email,DistinguishedName / @,"CN=Bo,OU=Staff,DC=x" / @,"CN=Lee,OU=Disabled,DC=x"',
  "Email,Job Title / @,CSM / @,TERMINATED",
  "Email,Job Title / @,CSM / @,CSM - left",
  "Email,Team / @,CS / @,Leavers",
  "Email,Last Name / @,Lind / @,Gone (Terminated)",
  "Email,Display Name / @,Bo Lind / @,Lee Gone [Inactive]",
  "Email,Display Name / @,Bo Lind / @,Lee Gone (no longer here)",
  "Email,Display Name / @,Bo Lind / @,Lee Gone RESIGNED",
  "Email,Employee Status (Exempt/Non) / @,Active / @,Terminated",
  "Email,SSO Status / @,Active / @,Deprovisioned",
  "Email,Termination Date (incl. notice period) / @, / @,2026-11-30",
  "Email,Notice Period End / @, / @,2026-11-30",
  "Email,Last Date / @, / @,2026-11-30",
  "Status: Inactive\nEmail / @ / @",
  "Email,Status,Employment Status / @,Active,Full-Time / @,Active,Voluntary Termination",
])("a sign of a leaver stops the import: %s", async (layout) => {
  expect(await staffed().import(sheet(layout))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/looks like a|disagree|list of leavers/),
  });
});

test.each([
  "Email,Display Name / @,Bo Lind / @,Lee Leaver",
  'Email,Display Name / @,"Lind, Bo" / @,"Left, Lee"',
  "Email,Job Title,Team / @,CSM (EMEA),Alumni / @,Terminations Clerk,Churned",
  "Email,Manager Status,Manager Termination Date / @,Terminated,2026-01-31 / @,Active,",
  "Email,Notice Period / @,3 months / @,",
  "Email,Status,Employment Status / @,Active,Fixed term / @,Active,Full-Time",
  "Email,Termination Date / @,01-Jan-00 / @,NaT",
])("what only resembles one does not: %s", async (layout) => {
  expect(await staffed().import(sheet(layout))).toMatchObject({ code: 0, stderr: "", withAccess: ["bo", "lee"] });
});

test("an import says so if no column says who has left", async () => {
  const note = "No column that was read says who has left";
  expect((await staffed().import(sheet("Email,Etappe / @,Blau / @,Rot"))).stdout).toContain(note);
  expect((await staffed().import(sheet("Email,Etappe / @,Blau / @,Rot"), "--format markdown")).stdout).toContain(note);
  expect((await staffed().import(sheet("Email,Status,Etappe / @,Active,Blau / @,Active,Rot"))).stdout).not.toContain(
    note,
  );
});

test.each([
  [
    "Email,Status,Employee Status / @,Active,Active / @,Active,Withdrawn",
    /:3:1: warning: .*`Withdrawn` is not a known/,
  ],
  ["Email,Active / @,Yes / @,", /:3:1: warning: Active is empty/],
  ["Email,Status,End Date / @,Active, / @,Active, / @,Terminated,2026-11-30", /:4:1: warning: .*counts as an earlier/],
  ["Email,Status,Hire Date / @,Active, / @,Inactive,2027-02-01", /:3:1: warning: .*a start date does not deactivate/],
  ["Email,Expected Start Date / @,2019-03-15 / @,2027-02-01", /:3:1: warning: .*has not started yet/],
  ["Email,Status,Name / @,Active,Bo Lind / old.lee@example.com,Inactive,Lee Gone", /:3:1: warning: .*may be lee@/],
])("someone who keeps access although their row is unclear gets a warning: %s", async (layout, message) => {
  const o = staffed({ displayName: "Lee Gone" });
  expect(await o.import(sheet(layout))).toMatchObject({ code: 0, stderr: expect.stringMatching(message) });
});

test.each(["Return Date", "Adjusted Hire Date", "Date Rehired (if applicable)"])(
  "an old end date closes nothing while %s is not read",
  async (header) => {
    const o = staffed();
    const rows = sheet(`Email,Termination Date,${header} / @,, / @,2021-05-31,2024-07-01`);
    const refusal = await o.import(rows);
    expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining("may mean that this person is back") });
    o.paste(refusal);
    expect(await o.import(rows)).toMatchObject({ code: 0, withAccess: ["bo", "lee"] });
  },
);

test.each(["31-DEC-12", "1/1/01", "01/01/53"])("the end date %s may stand for none, and is refused", async (date) => {
  const { code, stderr } = await staffed().import(sheet(`Email,Termination Date / @,${date} / @,30-NOV-26`));
  expect(code).toBe(1);
  expect(stderr).toContain("may be a real day");
});

test("NaN is no employee id", async () => {
  const o = staffed();
  await o.import(sheet("Email,Employee ID / @,NaN / @,7"));
  expect(o.files().bo.externalId).toBeUndefined();
});

test("a tab of leavers that cannot be read is named", async () => {
  const tabs = { Staff: rowsXml([["Email"], ["lee@example.com"]]), Leavers: rowsXml([["Who"], ["Lee Gone"]]) };
  expect((await staffed().import(workbook(tabs))).stderr).toContain("the tab `Leavers` may list leavers");
});

test.each([
  ["a department that sounds like a footer", "Total Rewards,Lee <lee@example.com>"],
  ["a mistyped domain", "CS,lee@exmaple.com"],
])("--complete closes nobody's access for %s", async (_, row) => {
  const o = staffed();
  await o.import(["Department,Email", "CS,bo@example.com", row], "--complete");
  expect(o.withAccess()).toContain("lee");
});

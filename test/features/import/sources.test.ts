// What the list may take back, whom it asks about, and how it follows a person to another address.
import { describe, expect, test } from "vitest";
import { applied } from "../../support/world.ts";
import { office } from "./office.ts";

const HEADER = "Email,Employee ID,Status,End Date,Start Date,Dept";
const row = (name, rest) => `${name && `${name}@example.com`},${rest}`;
const byList = (values) => ({ ...values, writtenBy: { "hr-list": values } });
const OFF = { isActive: false };

/** Imports one row into Ana's office, where Bo is listed as he should be. */
async function after(ana, line, { config = {}, header = HEADER, flags = "" } = {}) {
  const o = office({ users: { ana: { externalId: "1", ...ana }, bo: {} }, config });
  const bo = header.replace(
    /[^,]+/g,
    (name) => ({ Email: "bo@example.com", Status: "Active", Dept: "CS" })[name] ?? "",
  );
  const { code, stderr, stdout } = await o.import([header, bo, ...[line].flat()], flags);
  expect(code, stderr).toBe(0);
  const { bo: _, ...files } = o.files();
  return { ...files, names: Object.keys(files), stderr, stdout };
}

describe("the list takes back only what it wrote", () => {
  const PAST = { endsOn: "2026-06-30" };
  const SOON = { endsOn: "2027-03-31" };
  test.each([
    ["its own removal", byList(OFF), "Active,", {}],
    ["its own last day, withdrawn", byList(SOON), "Active,", {}],
    ["its own last day, withdrawn after it passed", byList(PAST), "Active,", {}],
    ["its own last day, put off", byList(SOON), "Active,2027-06-30", { endsOn: "2027-06-30" }],
    ["not a person's removal", OFF, "Active,", OFF],
    ["not a review's", { ...OFF, writtenBy: { "review q1": OFF, "hr-list": OFF } }, "Active,", OFF],
    ["not a person's last day", SOON, "Active,", SOON],
    ["nor puts it off", PAST, "Active,2027-06-30", PAST],
    ["but brings it forward", SOON, "Active,2027-01-31", { endsOn: "2027-01-31" }],
    ["not for an empty status", byList(PAST), ",", PAST],
  ])("%s", async (_, before, cells, expected) => {
    const { isActive, endsOn } = (await after(before, row("ana", `1,${cells},,CS`))).ana;
    expect({ isActive, endsOn }).toEqual(expected);
  });

  test("a list with no end dates withdraws none", async () => {
    expect((await after(byList(SOON), row("ana", "Active"), { header: "Email,Status" })).ana).toMatchObject(SOON);
  });

  test("with no status column, only a complete list lets someone back in", async () => {
    const listed = (flags) => after(byList(OFF), "ana@example.com", { header: "Email", flags });
    expect([(await listed("")).ana.isActive, (await listed("--complete")).ana.isActive]).toEqual([false, undefined]);
  });

  test("a rehire after someone else's removal is for a person to decide", async () => {
    const rehired = await after(PAST, row("ana", "1,Active,,2026-12-01,CS"));
    expect(rehired.stderr).toMatch(/ana@example.com is listed as employed.*\n.*\n.*\n.*remove `isActive`/);
    const neverLeft = await after(OFF, row("ana", "1,Active,,2019-01-01,CS"));
    expect(neverLeft).toMatchObject({ stderr: "", stdout: expect.stringMatching(/kept out.*\n {2}ana@/) });
  });

  test("the file of a starter who never had an account stays deleted", async () => {
    const w = await applied({ users: { soon: { startsOn: "2999-01-01" }, bo: {} } });
    w.remove("soon");
    await w.apply();
    w.write("staff.csv", "Email,Start Date\nsoon@example.com,2999-01-01");
    expect((await w.json("import --csv staff.csv")).created).toEqual([]);
  });

  test("a deleted file stays deleted, under any address", async () => {
    const w = await applied({ users: { ana: { externalId: "1" }, bo: {}, cy: {} } });
    w.remove("ana");
    for (const step of ["before the apply", "after it"]) {
      w.write("staff.csv", "Email,Employee ID\nana@example.com,\nana.new@example.com,1");
      expect(await w.json("import --csv staff.csv"), step).toMatchObject({ created: [], keptOut: ["ana@example.com"] });
      await w.apply();
    }
  });
});

describe("whoever may have left keeps access, and is named with the command", () => {
  const moved = { previously: "was@example.com" };
  test.each([
    ["a leaver's row with no address", {}, row("", "1,Terminated,,,CS"), "offboard ana@example.com`"],
    ["a leaver's row with another address", {}, row("old.ana", "1,Terminated,,,CS"), "offboard ana@example.com`"],
    [
      "a last day under an old address",
      moved,
      row("was", "1,Active,2027-03-31,,CS"),
      "ana@example.com --on 2027-03-31",
    ],
    ["a move out of import.only", {}, row("ana", "1,Active,,,Sales"), "To free their seat, run"],
    ["an empty status", {}, row("ana", "1,,,,CS"), "offboard ana@example.com`"],
    ["a status that is neither", {}, row("ana", "1,Pending,,,CS"), "offboard ana@example.com`"],
  ])("%s", async (_, before, line, remedy) => {
    const config = { import: { only: { Dept: ["CS"] } } };
    const { ana, stderr } = await after(before, line, { config });
    expect([ana.isActive, ana.endsOn]).toEqual([undefined, undefined]);
    expect(stderr).toContain(remedy);
    const exempt = { import: { ...config.import, exempt: ["ana@example.com"] } };
    expect((await after(before, line, { config: exempt })).stderr).not.toContain("offboard");
  });

  test("a protected leaver, whose file would block the plan", async () => {
    const config = { safety: { protected: ["ana@example.com"] } };
    const { ana, stderr } = await after({}, row("ana", "1,Terminated,,,CS"), { config });
    expect(ana.isActive).toBeUndefined();
    expect(stderr).toContain("take them out of safety.protected, and run");
  });
});

describe("a new address", () => {
  const MOVED = { userName: "ana.new@example.com", previously: "ana@example.com" };
  const NEW = row("ana.new", "1,Active,,,CS");
  test.each([
    ["the same employee number", NEW, HEADER],
    ["the same number, beside the closed old account", [row("ana", "1,Inactive,,,CS"), NEW], HEADER],
    ["a Previously column", row("ana.new", "ANA@example.com"), "Email,Previously"],
    ["an Old Email column", row("ana.new", "ana@example.com"), "Email,Old Email"],
  ])("with %s is a change of address", async (_, lines, header) => {
    const { names, ana } = await after({ isAdmin: true }, lines, { header });
    expect({ names, ana }).toMatchObject({ names: ["ana"], ana: { ...MOVED, isAdmin: true } });
    expect(ana.isActive).toBeUndefined();
  });

  test("is followed by their reports, and is not undone by a list that still has the old one", async () => {
    const o = office({ users: { ana: { externalId: "1" }, bo: { managerEmail: "ana@example.com" } } });
    await o.import(["Email,Employee ID", "ana.new@example.com,1", "bo@example.com,2"]);
    const moved = o.files();
    expect(moved.bo.managerEmail).toBe("ana.new@example.com");
    await o.import(["Email,Employee ID,Manager", "ana@example.com,1,", "bo@example.com,2,ana@example.com"]);
    expect(o.files()).toEqual(moved);
  });

  test("is not written while the list has both as active", async () => {
    const { names, ana, stderr } = await after({}, [row("ana", "1,Active,,,CS"), NEW]);
    expect({ names, userName: ana.userName }).toEqual({ names: ["ana"], userName: "ana@example.com" });
    expect(stderr).toContain("change-address ana@example.com ana.new@example.com");
  });

  test("of a rehire gets a new file with no `previously`, if it was the list that ended their access", async () => {
    expect((await after(byList(OFF), NEW))["ana.new"]).toEqual({ userName: "ana.new@example.com", externalId: "1" });
    expect(await after(OFF, NEW)).toMatchObject({ names: ["ana"], stderr: expect.stringContaining("may be ana@") });
  });

  test("whose owner was dismissed does not open their first file again", async () => {
    const o = office({ users: { ana: { externalId: "1", ...byList(OFF) }, second: { externalId: "1", ...OFF } } });
    expect((await o.import([HEADER, row("ana", "1,Active,,,CS")])).withAccess).toEqual([]);
  });
});

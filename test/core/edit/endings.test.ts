import { spawnSync } from "node:child_process";
import { cpSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { parseConfig } from "../../../src/core/config/config.ts";
import { endAccess, takeBack } from "../../../src/core/edit/endings.ts";
import { offboard } from "../../../src/core/edit/offboard.ts";
import { withValues } from "../../../src/core/edit/user-file.ts";
import { parseUserFiles } from "../../../src/core/users/user-files.ts";
import { ROOT, temporaryFolder } from "../../support/process.ts";
import { folderAt, world } from "../../support/world.ts";

const context = { config: parseConfig("", "totango.yaml").config, today: "2027-02-01" };
const ANA = "userName: ana@example.com\n";
const filesOf = (text) => parseUserFiles(["ana.yaml"], () => text, context);
const userOf = (text) => [...filesOf(text).users.values()][0];

const edit = (changesFor) => (text) => withValues(text, "ana.yaml", changesFor(userOf(text)));
const hr = (values) => edit((user) => endAccess(user, "hr-list", { ...values, reason: "HR" }));
const undo = (source) => edit((user) => takeBack(user, source));
const offboarded = (request) => (text) => {
  const files = { ...context, userFiles: filesOf(text), configText: "" };
  return offboard({ userNames: ["ana@example.com"], ...request }, files).draft.get("ana.yaml")?.after ?? text;
};
const review = offboarded({ source: "review q1", reason: "Review" });
const byHand = (old, typed) => (text) => text.replace(old, typed);
const play = (steps) => steps.reduce((text, step) => step(text), ANA);

const OFF = { isActive: false };
const [MARCH, JUNE] = [{ endsOn: "2027-03-31" }, { endsOn: "2027-06-30" }];
const contract = offboarded({ ...JUNE, reason: "Contract" });

describe("a source takes back only what it wrote", () => {
  test.each([
    ["its own removal", [hr(OFF), undo("hr-list")], {}],
    ["its own last day, put off", [hr(MARCH), hr(JUNE)], { ...JUNE, reason: "HR" }],
    ["not another's removal", [review, undo("hr-list"), undo("review q2")], { ...OFF, reason: "Review" }],
    ["not a dismissal before it", [offboarded({}), hr(OFF), undo("hr-list")], OFF],
    [
      "not a dismissal after it",
      [review, offboarded({ reason: "Fired" }), undo("review q1")],
      { ...OFF, reason: "Fired" },
    ],
    ["nor one with no reason", [hr(OFF), offboarded({}), undo("hr-list")], { ...OFF, reason: "Offboarded" }],
    [
      "nor one of someone whose last day has passed",
      [hr({ endsOn: "2027-01-15" }), offboarded({}), undo("hr-list")],
      { endsOn: "2027-01-15", reason: "Offboarded" },
    ],
    ["not what a review wrote too", [hr(OFF), review, undo("hr-list")], { ...OFF, reason: "Review" }],
    ["not what HR wrote too", [review, hr(OFF), undo("review q1")], { ...OFF, reason: "HR" }],
    ["all, once both have", [review, hr(OFF), undo("review q1"), undo("hr-list")], {}],
    ["back to a person's last day", [contract, hr(MARCH), undo("hr-list")], { ...JUNE, reason: "Contract" }],
    ["never past it", [contract, hr(MARCH), hr({ endsOn: "2027-12-31" })], { ...JUNE, reason: "Contract" }],
    ["not the same day from a person", [contract, hr(JUNE), undo("hr-list")], { ...JUNE, reason: "Contract" }],
    [
      "not an edited day",
      [hr(MARCH), byHand("03-31", "02-28"), undo("hr-list")],
      { endsOn: "2027-02-28", reason: "HR" },
    ],
    ["not under an edited reason", [hr(OFF), byHand("HR", "Fired"), undo("hr-list")], { ...OFF, reason: "Fired" }],
    ["not a line added since", [hr(MARCH), byHand(/^/, "isActive: false\n"), undo("hr-list")], OFF],
    [
      "not a line removed and written again",
      [hr(OFF), byHand("isActive: false\n", ""), undo("hr-list"), byHand(/^/, "isActive: false\n"), undo("hr-list")],
      OFF,
    ],
  ])("%s", (_, steps, expected) => {
    const text = play(steps);
    const { userName: _name, writtenBy: _record, ...values } = parse(text);
    expect(values).toEqual(expected);
    expect(filesOf(text).problems).toEqual([]);
  });

  test("taking back leaves the file as it was", () => {
    expect(play([hr({ ...OFF, ...MARCH }), review, undo("hr-list"), undo("review q1")])).toBe(ANA);
  });

  test("a source's reason is not given for a day that someone has edited", () => {
    expect(userOf(play([hr(MARCH)])).reason).toBe("HR");
    expect(userOf(play([hr(MARCH), byHand("03-31", "02-28")])).reason).toBeUndefined();
  });

  test("a record that outlives its removal gets a warning", () => {
    const { problems } = filesOf(play([hr(OFF), byHand("isActive: false\n", "")]));
    expect(problems).toMatchObject([{ severity: "warning", line: 3 }]);
  });
});

test.each(["set isActive false", "endsOn 1 May", "Team closed\nisAdmin: true", "# no", "null"])(
  "the reason %j stays text",
  (reason) => {
    const text = play([offboarded({ reason })]);
    expect(filesOf(text).problems).toEqual([]);
    expect(userOf(text)).toMatchObject({ isActive: false, fields: {}, reason: reason.replace("\n", " ") });
  },
);

test("git will not merge a dismissal with a pull request in which the list lets them back in", () => {
  const base = hr(OFF)(`isActive: true\n${ANA}title: CSM\nteams: [EMEA]\n`);
  const folder = folderAt(temporaryFolder());
  const versions = { dismissed: offboarded({})(base), base, back: undo("hr-list")(base) };
  for (const [name, text] of Object.entries(versions)) folder.write(name, text);
  const { stdout } = spawnSync("git", ["merge-file", "-p", ...Object.keys(versions)], { cwd: folder.dir });
  expect(String(stdout)).toContain("<<<<<<< dismissed");
});

test("the files of release 0.3.0 open, and no source takes back what they say", async () => {
  const sample = folderAt(`${ROOT}/test/formats/users-0.3.0`);
  const w = await world();
  cpSync(sample.dir, w.dir, { recursive: true });
  expect(await w.planned("--today 2027-07-01")).toEqual(
    ["ana", "bo", "cy", "di", "ed"].map((name) => `deactivate ${name}`),
  );
  for (const name of ["ana", "bo", "cy", "di", "ed"]) {
    const text = sample.read(`users/${name}.yaml`);
    expect(undo("hr-list")(undo("review q1")(text))).toBe(text);
  }
});

// The rules about grants, with no git, GitHub or Totango.
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseConfig } from "../../../src/core/config/config.ts";
import { currentAddress, formerAddresses } from "../../../src/core/grants/addresses.ts";
import { includesDay } from "../../../src/core/grants/days.ts";
import { declarationsOf } from "../../../src/core/grants/declarations.ts";
import { assumeApproved } from "../../../src/core/grants/grow.ts";
import { asOfToday, judgeFiles, judgeMerge } from "../../../src/core/grants/judge.ts";
import { effectOn, writesPartOf } from "../../../src/core/grants/review.ts";
import { readUserFile } from "../../../src/core/merges/readings.ts";
import { NO_AUTHORIZATIONS } from "../../../src/core/model/grant.ts";

const today = "2027-03-05";
const DAYS = ["05", "06", "10", "11", "15", "16", "20", "21", "28"].map((day) => `2027-03-${day}`);
const at = (name) => `${name}@example.com`;
const BROKEN = "broken";

/** `people` has each person's keys, or BROKEN. */
function filesOf(people, settings = {}) {
  const written = { ...settings, safety: { requireApproval: true, ...settings.safety } };
  const { config } = parseConfig(JSON.stringify(written), "totango.yaml");
  const readings = Object.entries(people).map(([name, keys]) => {
    const text = keys === BROKEN ? `userName: ${at(name)}\ntitle: [` : JSON.stringify({ userName: at(name), ...keys });
    return readUserFile(text, `users/${name}.yaml`, { config, today });
  });
  return declarationsOf(config, readings);
}

function mergeOf(before, after, commit = "1") {
  const text = ({ users }, userName) => JSON.stringify(users.get(userName));
  const touched = [...after.users.keys()].filter((userName) => text(before, userName) !== text(after, userName));
  const added = touched.filter((userName) => !before.users.has(userName) && !before.unreadable.has(userName));
  return { commit, before, after, touched: new Set(touched), added };
}

/** A company whose first files were applied. `merge` judges one more change, and `on` gives the verdict of a day. */
function company(people, settings) {
  let files = filesOf(people, settings);
  const facts = (day = today) => ({ config: files.config, today: day, records });
  const records = new Map();
  let judged = judgeFiles(asOfToday(NO_AUTHORIZATIONS, facts()), files, facts(), {
    hasHistory: true,
    skipsApproval: {},
  });
  for (const [userName, { access, admin }] of judged.authorizations.grants)
    if (includesDay(access.days, today))
      records.set(userName, { isActive: true, isAdmin: includesDay(admin?.days ?? [], today) });
  return {
    merge(next, { isApproved = false, ...more } = {}) {
      const after = filesOf(next, { ...settings, ...more });
      const merge = mergeOf(files, after);
      files = after;
      judged = judgeMerge(judged, merge, facts());
      const refuse = (grant) => ({ ...grant, holds: grant.holds?.map((hold) => ({ ...hold, refusal: "no" })) });
      const refused = new Map([...judged.authorizations.grants].map(([userName, grant]) => [userName, refuse(grant)]));
      const authorizations = isApproved
        ? assumeApproved(judged.authorizations, today)
        : { ...judged.authorizations, grants: refused };
      judged = { ...judged, authorizations };
    },
    verdict: () => judgeFiles(judged, files, facts(), { hasHistory: true }),
    /** What someone may have on a day, if the files were never read again. */
    rights(name, day) {
      const { access, admin } =
        asOfToday(this.verdict().authorizations, facts(day)).authorizations.grants.get(at(name)) ?? {};
      if (!includesDay(access?.days ?? [], day)) return "none";
      return includesDay(admin?.days ?? [], day) ? "admin" : "access";
    },
  };
}

const staff = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`staff${index}`, {}]));
const away = { from: "2027-03-11", until: "2027-03-15" };

test.each([
  // Before, after, a day, and what they have then without an approval and with one.
  [undefined, {}, "05", "none", "access"],
  [{}, { isAdmin: true }, "05", "access", "admin"],
  [{}, { isActive: false }, "05", "none", "none"],
  [{}, undefined, "05", "none", "none"],
  [{ isAdmin: true }, {}, "05", "access", "access"],
  [{ isActive: false }, {}, "05", "none", "access"],
  [{ endsOn: "2027-03-10" }, {}, "10", "access", "access"],
  [{ endsOn: "2027-03-10" }, {}, "11", "none", "access"],
  [{ adminUntil: "2027-03-10" }, { isAdmin: true }, "11", "access", "admin"],
  [{ startsOn: "2027-03-20" }, { startsOn: "2027-03-10" }, "10", "none", "access"],
  [{ startsOn: "2027-03-20" }, { startsOn: "2027-03-10" }, "20", "access", "access"],
  [{}, { startsOn: "2027-03-20" }, "10", "access", "access"],
  [{ isAdmin: true }, { isAdmin: true, away }, "16", "admin", "admin"],
  [{ away }, {}, "11", "none", "access"],
  [{ endsOn: "2027-03-10" }, BROKEN, "11", "none", "none"],
  [{ isAdmin: true }, BROKEN, "11", "admin", "admin"],
])("from %j to %j, on day %s: %s, or %s if approved", (before, after, day, unapproved, approved) => {
  for (const [isApproved, expected] of [
    [false, unapproved],
    [true, approved],
  ]) {
    const c = company({ ...staff, ...(before && { ana: before }) });
    c.merge({ ...staff, ...(after && { ana: after }) }, { isApproved });
    expect(c.rights("ana", `2027-03-${day}`)).toBe(expected);
  }
});

test.each([
  [false, "none"],
  [true, "access"],
])("`ignore` puts off a last day only if it is approved: %s", (isApproved, expected) => {
  const people = { ...staff, ana: { endsOn: "2027-03-10" } };
  const c = company(people);
  c.merge(people, { ignore: [at("a*")], isApproved });
  const grant = c.verdict().authorizations.grants.get(at("ana"));
  expect(grant.isIgnored ? "access" : c.rights("ana", "2027-03-11")).toBe(expected);
});

test("only a missing file waits for one that cannot be read", () => {
  const c = company({ ...staff, ana: {}, bo: {}, cy: {} });
  c.merge({ ...staff, bo: { isActive: false }, cy: BROKEN });
  expect(["ana", "bo", "cy"].map((name) => c.rights(name, today))).toEqual(["access", "none", "access"]);
  expect(c.verdict().waiting).toEqual([at("ana")]);
});

test("a deletion that waits is not undone by putting the file back without an approval", () => {
  const c = company({ ...staff, ana: {}, cy: {} });
  c.merge({ ...staff, cy: BROKEN });
  c.merge({ ...staff, ana: {}, cy: {} });
  expect(["ana", "cy"].map((name) => c.rights(name, today))).toEqual(["none", "access"]);
});

test("the limits count everyone who loses access on one day, by any means and in any number of merges", () => {
  const people = { ...staff, ana: {}, bo: {}, cy: {}, di: {} };
  const c = company(people, { safety: { maxDeactivations: 2 } });
  const two = { ...people, ana: { endsOn: "2027-03-10" }, bo: { away } };
  c.merge(two);
  c.merge({ ...two, cy: { endsOn: "2027-03-11" } });
  expect(c.verdict().blocks).toEqual([]);
  c.merge({ ...two, cy: { endsOn: "2027-03-11" }, di: { endsOn: "2027-03-10" } });
  expect(c.verdict().blocks).toMatchObject([{ message: expect.stringContaining("3 people on 2027-03-11") }]);
  expect(["ana", "bo", "di"].map((name) => c.rights(name, "2027-03-11"))).toEqual(["none", "none", "access"]);
});

test("a person is one person through any number of changes of address", () => {
  const c = company({ ...staff, ana: {} });
  c.merge({ ...staff, second: { previously: at("ana"), startsOn: "2027-03-20" } }, { isApproved: true });
  c.merge({ ...staff, third: { previously: at("second"), startsOn: "2027-03-20" } }, { isApproved: true });
  const { grants } = c.verdict().authorizations;
  expect(currentAddress(at("ana"), grants)).toBe(at("third"));
  expect(formerAddresses(grants).get(at("third")).sort()).toEqual([at("ana"), at("second")]);
  expect(c.rights("ana", today)).toBe("access");
  c.merge(staff);
  expect(["ana", "second", "third"].map((name) => c.rights(name, "2027-03-21"))).toEqual(["none", "none", "none"]);
});

const someDay = fc.constantFrom(undefined, undefined, ...DAYS);
const file = fc.oneof(
  { weight: 1, arbitrary: fc.constantFrom(undefined, BROKEN, { isActive: false }) },
  {
    weight: 4,
    arbitrary: fc
      .record({
        isAdmin: fc.constantFrom(undefined, true, false),
        adminUntil: someDay,
        endsOn: someDay,
        away: fc.constantFrom(undefined, away),
      })
      .filter(({ isAdmin, adminUntil }) => !(isAdmin && adminUntil)),
  },
);

/** What a file gives on a day, worked out without the code under test. */
function givenOn(keys, day) {
  const isAway = keys?.away && keys.away.from <= day && day <= keys.away.until;
  if (!keys || keys.isActive === false || isAway || day > (keys.endsOn ?? day)) return 0;
  return keys.isAdmin || day <= (keys.adminUntil ?? "") ? 2 : 1;
}

test("on each day, a grant is the least that any file gave since the last approved change of that file", () => {
  const steps = fc.array(fc.tuple(file, fc.boolean()), { maxLength: 6 });
  const property = fc.property(
    file.filter((keys) => keys !== BROKEN),
    steps,
    (first, merges) => {
      const c = company({ ...staff, ...(first && { ana: first }) });
      let expected = DAYS.map((day) => givenOn(first, day));
      for (const [index, [keys, isApproved]] of merges.entries()) {
        const isReadable = keys && keys !== BROKEN;
        c.merge(
          { ...staff, ...(keys && { ana: isReadable ? { ...keys, title: `Edit ${index}` } : keys }) },
          { isApproved },
        );
        const given = DAYS.map((day) => givenOn(keys, day));
        if (keys !== BROKEN) expected = isApproved ? given : expected.map((level, day) => Math.min(level, given[day]));
      }
      expect(DAYS.map((day) => c.rights("ana", day))).toEqual(
        expected.map((level) => ["none", "access", "admin"][level]),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

const version = (before, after, settings = [{}, {}]) =>
  mergeOf(filesOf(before, settings[0]), filesOf(after, settings[1]));
const claim = (right, days = [{}]) => ({
  userName: at("ana"),
  hold: { right, commit: "1", days },
  today,
  hasStarted: false,
});

test.each([
  ["the same right", { ana: {} }, { ana: { isAdmin: true } }, "adds"],
  ["fewer days", { ana: {} }, { ana: { adminUntil: "2027-03-10" } }, undefined],
  ["someone else", { ana: {}, bo: {} }, { ana: {}, bo: { isAdmin: true } }, undefined],
  [
    "a right that was there, with the file changed",
    { ana: { isAdmin: true } },
    { ana: { isAdmin: true, title: "A" } },
    "repeats",
  ],
  ["a right that was there", { ana: { isAdmin: true } }, { ana: { isAdmin: true } }, undefined],
  ["a change of address", { old: {} }, { ana: { isAdmin: true, previously: at("old") } }, undefined],
])("a reviewed version with %s", (_, before, after, expected) => {
  expect(effectOn(version(before, after), claim("admin"))).toBe(expected);
});

test("who wrote part of a right: the flag, the access under it, or the role, but not a title", () => {
  const start = { ana: { isActive: false } };
  const step = (from, to) => writesPartOf(from && version(start, from), version(start, to), claim("admin"));
  expect(step(undefined, { ana: { isActive: false, isAdmin: true } })).toBe(true);
  expect(step({ ana: { isActive: false, isAdmin: true } }, { ana: { isAdmin: true } })).toBe(true);
  expect(step({ ana: { isAdmin: true } }, { ana: { isAdmin: true, title: "Lead" } })).toBe(false);
  const role = version({}, {}, [{}, { roles: { lead: { isAdmin: true } } }]);
  const holder = version({ ana: {} }, { ana: { role: "lead" } }, Array(2).fill({ roles: { lead: { title: "Lead" } } }));
  expect(writesPartOf(undefined, holder, claim("admin"), "lead")).toBe(true);
  const updated = version(
    { ana: {} },
    { ana: { role: "lead" } },
    Array(2).fill({ roles: { lead: { isAdmin: true } } }),
  );
  expect(writesPartOf(holder, updated, claim("admin"), "lead"), "Update branch").toBe(false);
  expect([undefined, "lead"].map((name) => writesPartOf(undefined, role, claim("admin"), name))).toEqual([false, true]);
});

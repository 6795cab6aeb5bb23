import { expect, test } from "vitest";
import { findRemovals } from "../../../src/features/reminders/removals.ts";

const TODAY = "2027-03-10";
const ACTIVE = { isActive: true };
const ADMIN = { fields: { isAdmin: true } };
const people = (user) =>
  new Map(user && [[user.userName ?? "ana", { userName: "ana", isActive: true, fields: {}, ...user }]]);

test.each([
  ["a deleted file", {}, undefined, ACTIVE, { right: "access" }],
  ["an inactive file", ADMIN, { isActive: false }, { ...ACTIVE, isAdmin: true }, { right: "access" }],
  ["a last day that has passed", {}, { endsOn: "2027-03-09" }, ACTIVE, { right: "access", lastDay: "2027-03-09" }],
  ["a last day that is today", {}, { endsOn: TODAY }, ACTIVE, undefined],
  [
    "a leave that has begun",
    {},
    { away: { from: TODAY, until: "2027-04-01" } },
    ACTIVE,
    { right: "access", lastDay: "2027-03-09" },
  ],
  ["a new file for an account made by hand", undefined, { isActive: false }, undefined, { right: "access" }],
  ["admin rights taken out", ADMIN, {}, { ...ACTIVE, isAdmin: true }, { right: "admin" }],
  [
    "admin rights that have ended",
    ADMIN,
    { ...ADMIN, adminUntil: "2027-03-01" },
    { ...ACTIVE, isAdmin: true },
    { right: "admin", lastDay: "2027-03-01" },
  ],
  ["someone who is deactivated already", {}, undefined, { isActive: false }, undefined],
  ["the import of a disabled account", undefined, { isActive: false }, { isActive: false }, undefined],
  ["a joiner who starts later", undefined, { startsOn: "2027-04-01" }, undefined, undefined],
  [
    "a last day that was put off after the branch began",
    { endsOn: "2027-03-01" },
    { endsOn: "2027-03-01" },
    ACTIVE,
    undefined,
  ],
  ["a change of address", {}, { userName: "new", previously: "ana" }, ACTIVE, undefined],
])("what waits in a pull request with %s", (_, before, after, recorded, removal) => {
  const changed = { before: people(before), after: people(after), isIncomplete: false };
  const found = findRemovals(changed, { users: new Map(recorded && [["ana", recorded]]), grants: new Map() }, TODAY);
  expect(found).toEqual(removal ? [{ userName: "ana", ...removal }] : []);
});

test("a file that cannot be read is no leaver", () => {
  const changed = { before: people({}), after: new Map(), isIncomplete: true };
  expect(findRemovals(changed, { users: new Map([["ana", ACTIVE]]), grants: new Map() }, TODAY)).toEqual([]);
});

test("the record of a cut-off waits too, although the access is gone", () => {
  const changed = { before: people({}), after: people({ isActive: false }), isIncomplete: false };
  const state = { users: new Map([["ana", { isActive: false }]]), grants: new Map([["ana", { isCutOff: true }]]) };
  expect(findRemovals(changed, state, TODAY)).toEqual([{ userName: "ana", right: "access", isCutOff: true }]);
});

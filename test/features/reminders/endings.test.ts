import { expect, test } from "vitest";
import { findUpcomingEnds } from "../../../src/features/reminders/endings.ts";

const until = (day, more = {}) => ({ days: [{ until: `2027-03-${day}`, ...more }] });
const merges = { form: { author: "github-actions[bot]", requestedBy: "rita" } };

test.each([
  ["a last day today", { access: until(10) }, [{ right: "access", lastDay: "2027-03-10" }]],
  ["one in seven days, from a form", { access: until(17, { endedBy: "form" }) }, [{ askedBy: "rita" }]],
  ["one in eight days", { access: until(18) }, []],
  ["one that has passed", { access: until("09") }, []],
  ["admin rights that end with access", { access: until(12), admin: until(12) }, [{ right: "access" }]],
  ["admin rights that end first", { access: until(12), admin: until(11) }, [{ right: "access" }, { right: "admin" }]],
  ["a leave", { access: { days: [{ until: "2027-03-12", away: {} }, { from: "2027-05-01" }] } }, []],
  ["someone who is ignored", { access: until(12), isIgnored: true }, []],
  ["an old address", { access: until(12), move: { to: "new" } }, []],
])("the notice for %s", (_, grant, ends) => {
  expect(findUpcomingEnds({ grants: new Map([["ana", grant]]), merges }, "2027-03-10")).toMatchObject(ends);
});

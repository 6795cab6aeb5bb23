import { expect, test } from "vitest";
import { git } from "../support/process.ts";
import { assigneesOf, companyWithAlerts, DEAD_TOKEN } from "./alerts/services.ts";

const NAMES = /\b(ana|bo|root|joiner)(@|\.yaml)/;

test("in a public repository every job fails, and names nobody anywhere", async () => {
  const { w, hub, services, direct, run } = await companyWithAlerts();
  direct(() => w.write("staff.csv", "Email,Status\nana@example.com,Terminated\nbo@example.com,Active\n"));
  w.byHand("root", {}, { isAdmin: true });
  hub.repository.private = false;
  const branches = git(w.bare, "branch", "--list", "--verbose");
  const issue = hub.openIssue({ body: "### Email address of the person who is leaving\n\nbo@example.com" });
  // A run that is repeated keeps the event of the day when the repository was private.
  const payload = { action: "opened", issue, repository: { private: true } };
  for (const job of ["drift", "report", "import --csv staff.csv", "review", "request"]) {
    const { code, all, summary } = await run(job, {}, { event: job === "request" ? "issues" : "schedule", payload });
    expect({ job, code, all }).toEqual({ job, code: 1, all: expect.stringMatching(/is public.*Change visibility/s) });
    expect(all + summary).not.toMatch(NAMES);
  }
  const alerts = hub.issues.slice(1);
  expect(alerts.map(assigneesOf)).toEqual(Array(5).fill(["it-lead"]));
  expect(JSON.stringify([alerts, hub.comments, services.chat])).not.toMatch(NAMES);
  expect({ pulls: hub.pulls, calls: w.calls }).toEqual({ pulls: [], calls: [] });
  expect(git(w.bare, "branch", "--list", "--verbose")).toBe(branches);
});

test("its apply removes access in silence, and says whether that worked", async () => {
  const { w, hub, services, propose, merge, run } = await companyWithAlerts();
  propose(1, () => [w.remove("ana"), w.user("joiner")]);
  merge(1);
  hub.repository.private = false;
  const failed = await run("apply", DEAD_TOKEN);
  expect(hub.issues[0].body).toContain("Leavers may still have access");
  const removed = await run("apply");
  expect(removed).toMatchObject({ code: 1, stderr: expect.stringContaining("is public") });
  expect(hub.issues[0].body).not.toContain("Leavers may still have access");
  expect(w.live("ana").isActive).toBe(false);
  expect(w.live("joiner")).toBeUndefined();
  expect(hub.commentsOn(1)).toEqual([]);
  expect(JSON.stringify([failed, removed, hub.issues, hub.comments, services.chat])).not.toMatch(NAMES);
  expect(services.beats).toEqual(Array(2).fill("/ping/s3cret/fail"));

  hub.repository.private = true;
  expect((await run("apply")).code).toBe(0);
  expect(hub.issues[0].state).toBe("closed");
  expect(w.live("joiner").isActive).toBe(true);
});

test.each([
  [true, 0, /Drift: none/],
  [false, 1, /is public/],
  [undefined, 1, /did not say whether/],
])("while GitHub does not answer, the event decides: private is %s", async (isPrivate, code, words) => {
  const { hub, run } = await companyWithAlerts();
  hub.refuse(/^GET $/, 502);
  const result = await run("drift", {}, { event: "schedule", payload: { repository: { private: isPrivate } } });
  expect(result).toMatchObject({ code, all: expect.stringMatching(words) });
});

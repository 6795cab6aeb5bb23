import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { example, runner } from "../support/github.ts";
import { signal } from "../support/process.ts";
import { company } from "./company.ts";

const lastEntry = async (w, name) => (await w.json(`history ${name}@example.com`)).entries.at(-1);

/** Commits that change nothing, made in one call. */
function passTime(w, amount) {
  const commit = "commit refs/heads/main\ncommitter Test <test@example.com> 1 +0000\ndata 0\n";
  const input = `${commit}from ${w.git("rev-parse", "main")}\n${commit.repeat(amount - 1)}`;
  execFileSync("git", ["fast-import", "--quiet"], { cwd: w.dir, input });
}

test("a scheduled change keeps its pull request's people however long ago, and the schedule is the actor", async () => {
  const { w, review, propose, merge, approved, direct, apply, nightly, bodies } = await company();
  propose(1, () => {
    w.user("ana", { adminUntil: "2999-06-30" });
    w.user("bo", { endsOn: "2999-06-30" });
    w.user("cy", { startsOn: "2999-05-01" });
  });
  for (const login of ["sam", "rita"]) review(1, login);
  const commit = merge(1, { at: "2027-02-03T04:05:06Z", by: "max" });
  approved(2, () => w.user("cy", { startsOn: "2999-07-01" }));
  approved(3, () => w.user("bo", { endsOn: "2999-06-30", title: "Lead" }));
  passTime(w, 600);
  direct(() => w.user("di"));
  await apply();

  expect((await nightly("2999-07-01")).code).toBe(0);
  const scheduled = { commit, pullRequest: 1, author: "author1", approvedBy: ["rita", "sam"], actor: "schedule" };
  for (const name of ["ana", "bo"])
    expect(await lastEntry(w, name)).toMatchObject({ ...scheduled, mergedBy: "max", mergedAt: "2027-02-03T04:05:06Z" });
  expect(await lastEntry(w, "cy")).toMatchObject({ action: "create", pullRequest: 2, approvedBy: ["rita"] });
  expect(bodies(1).at(-1)).toContain("`bo@example.com`: deactivated");
  expect(bodies(3).length).toBe(1);
});

test("a link that comes late is waited for, but not by the leaver; one that never comes is a warning", async () => {
  const { w, hub, approved, apply, bodies } = await company();
  let requests = 0;
  hub.router.get("/commits/:sha/pulls", async (_, response, next) => {
    // If the leaver waited for this answer, the run would never end.
    while (w.live("bo").isActive) await setTimeout(10);
    return ++requests > 4 ? next() : response.json([]);
  });
  approved(1, () => w.remove("bo"), { how: "squash" });
  expect(await apply()).toMatchObject({ code: 0, stdout: expect.not.stringContaining("::warning") });
  expect(await lastEntry(w, "bo")).toMatchObject({ pullRequest: 1 });
  expect(bodies(1)).toHaveLength(1);

  const commit = approved(2, () => w.user("cy"));
  requests = -100;
  const warning = `::warning::GitHub names no pull request for commit ${commit.slice(0, 7)}`;
  expect(await apply()).toMatchObject({ code: 0, stdout: expect.stringContaining(warning) });
  expect(await lastEntry(w, "cy")).toMatchObject({ commit });
});

test("a cancelled run does not wait for GitHub, and saves what it did", async () => {
  const { w, hub, approved } = await company();
  approved(1, () => w.remove("bo"));
  const asked = signal();
  hub.router.get("/commits/:sha/pulls", () => asked.give());
  const checkout = w.checkout();
  const run = checkout.spawn("github apply", runner(hub, checkout.dir, "push", example("push")).env);
  await asked;
  await expect.poll(() => w.live("bo").isActive, { timeout: 20_000 }).toBe(false);
  run.child.kill("SIGINT");
  // The deadline would have kept a copy instead of saving.
  expect((await run).all).not.toContain("is not saved");
  expect((await w.run("apply --yes")).code).toBe(0);
  expect(await lastEntry(w, "bo")).toMatchObject({ action: "deactivate", actor: "merger" });
});

test("a rebase merge gets no credit for what it takes back and then does again", async () => {
  const { w, propose, merge, direct, apply } = await company();
  const commit = direct(() => w.user("ana", { isAdmin: true }));
  propose(1, () => w.user("ana", { title: "Lead" }));
  propose(1, () => w.user("ana", { title: "Lead", isAdmin: true }));
  merge(1, { how: "rebase" });
  await apply();
  const entry = await lastEntry(w, "ana");
  expect(entry).toMatchObject({ commit, otherPullRequests: [1] });
  expect(entry.pullRequest).toBeUndefined();
});

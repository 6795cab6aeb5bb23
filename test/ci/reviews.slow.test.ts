// An approval is a writer's, who had no part in the request, and is of what they saw.
import { expect, onTestFinished, test } from "vitest";
import { requestBranch } from "../../src/ci/github/pulls.ts";
import { BARE_ENV } from "../support/process.ts";
import { BOUND, bound } from "./company.ts";

const lastEntry = async (w, name) => (await w.json(`history ${name}@example.com`)).entries.at(-1);

test("a writer's approval counts and a reader's does not, whatever their association says", async () => {
  const { w, hub, propose, review, merge, apply, bodies } = await bound();
  const reviewers = {
    reader: { permission: "read" },
    triager: { permission: "triage" },
    deleted: { isDeleted: true },
    maintainer: { permission: "maintain" },
    private: { permission: "write" },
  };
  for (const [index, [login, account]] of Object.entries(reviewers).entries()) {
    hub.user(login, account);
    propose(index + 1, () => w.user(`by.${login}`));
    review(index + 1, login, "APPROVED", { author_association: login === "private" ? "CONTRIBUTOR" : "MEMBER" });
    merge(index + 1);
  }
  expect(await apply()).toMatchObject({ code: 1, stdout: expect.not.stringContaining("::warning") });
  expect(Object.keys(reviewers).filter((login) => w.live(`by.${login}`))).toEqual(["maintainer", "private"]);
  expect(bodies(1)[0]).toContain("reader has no write access");
});

test.each([
  [/\/permission$/, 403],
  [/\/permission$/, 404],
  [/\/reviews$/, 403],
  [/\/activity$/, 404],
  [/\/pulls$/, 403],
])("if %s answers %i, the grant is held, and the next run asks again", async (path, status) => {
  const { w, hub, propose, review, merge, approved, apply, rights } = await bound();
  const answerAgain = hub.refuse(path, status);
  approved(1, () => w.user("cy"));
  hub.user("reader", { permission: "read" });
  propose(2, () => w.user("ana", { isAdmin: true }));
  review(2, "reader", "APPROVED", { author_association: "MEMBER" });
  merge(2);
  expect(await apply()).toMatchObject({ code: 1, stdout: expect.stringContaining("The next apply asks again") });
  expect(rights("ana", "cy")).toEqual(["ana: access", "cy: none"]);
  answerAgain();
  await apply();
  expect(rights("ana", "cy")).toEqual(["ana: access", "cy: access"]);
});

test("an approver who has left by the start date does not hold the starter", async () => {
  const { w, hub, approved, apply, nightly, rights } = await bound();
  approved(1, () => w.user("cy", { startsOn: "2999-02-01" }));
  await apply();
  hub.user("rita", { isDeleted: true });
  expect((await nightly("2999-02-01")).code).toBe(0);
  expect(rights("cy")).toEqual(["cy: access"]);
  expect(await lastEntry(w, "cy")).toMatchObject({ pullRequest: 1, approvedBy: ["rita"] });
});

test("nobody approves a right that they wrote, but they may approve the rest", async () => {
  const { w, hub, propose, review, merge, direct, touch, apply, rights, bodies } = await bound({
    users: { ana: {}, bo: {}, di: {}, ed: {} },
  });
  propose(1, () => w.user("cy"));
  propose(1, () => w.user("bo", { isAdmin: true }), { by: "bo" });
  propose(1, () => w.user("cy", { title: "Lead" }));
  review(1, "bo");
  merge(1);

  propose(2, () => touch("ana"));
  propose(2, () => w.user("di", { isAdmin: true }), { by: "somebody" });
  hub.activity.at(-1).actor = hub.user("di");
  review(2, "di");
  merge(2, { how: "squash" });

  direct(() => w.user("ed", { isAdmin: true }));
  propose(3, () => touch("ed"));
  hub.activity.findLast(({ ref, activity_type }) => ref.endsWith("/main") && activity_type === "push").actor =
    hub.user("ed");
  review(3, "ed");
  merge(3);

  expect((await apply()).code).toBe(1);
  expect(rights("bo", "cy", "di", "ed")).toEqual(["bo: access", "cy: access", "di: access", "ed: access"]);
  expect(bodies(1)[0]).toContain("since bo wrote part of it");
});

test("a rate limit is no reason to stop checking permissions", async () => {
  const { w, hub, approved, apply, rights } = await bound();
  hub.router.get("/collaborators/:login/permission", (_, response) =>
    response.status(403).json({ message: "API rate limit exceeded" }),
  );
  approved(1, () => w.user("cy"));
  expect((await apply()).code).toBe(1);
  expect(rights("cy")).toEqual(["cy: none"]);
});

/** Four approved pull requests whose heads move afterwards, and one that is approved again. */
async function movedHeads(hasPushLog = true) {
  const c = await bound({ config: { roles: { lead: { title: "Lead" } } } });
  const { w, hub, propose, review, forcePush, updateBranch, merge, approved } = c;
  if (!hasPushLog) hub.router.get("/activity", (_, response) => response.json([]));
  const people = { forced: {}, updated: { role: "lead" }, same: {}, rebased: {}, again: {} };
  for (const [index, [name, fields]] of Object.entries(people).entries()) {
    propose(index + 1, () => w.user(name, fields));
    review(index + 1, "rita");
  }
  approved(9, () => w.config({ ...BOUND, roles: { lead: { title: "Lead", isAdmin: true } } }));
  // Commits are dated by this machine, and the stand-in's clock has run ahead of it.
  BARE_ENV.GIT_COMMITTER_DATE = hub.now();
  onTestFinished(() => void delete BARE_ENV.GIT_COMMITTER_DATE);
  forcePush(1, () => w.user("forced", { isAdmin: true }));
  updateBranch(2);
  updateBranch(3);
  updateBranch(4, { how: "rebase" });
  forcePush(5, () => w.user("again", { isAdmin: true }));
  review(5, "rita");
  for (const number of [1, 2, 3, 4, 5]) merge(number);
  const run = await c.apply();
  return { run, rights: c.rights(...Object.keys(people)) };
}

test("a review covers the head at its time, and an update that changes nothing keeps it", async () => {
  const { run, rights } = await movedHeads();
  expect(rights).toEqual(["forced: access", "updated: access", "same: access", "rebased: access", "again: admin"]);
  expect(run).toMatchObject({ code: 1, outputs: { failed: "2" } });
});

test("with only the timeline to go by, what a force push replaced is not approved", async () => {
  const { run, rights } = await movedHeads(false);
  expect(rights).toEqual(["forced: none", "updated: access", "same: access", "rebased: none", "again: admin"]);
  expect(run.summary).toContain("GitHub no longer says which commit rita approved");
});

test("a head that comes back after the review was not the one that was reviewed", async () => {
  const { w, hub, propose, forcePush, review, merge, apply, rights } = await bound();
  propose(1, () => w.user("cy", { isAdmin: true }));
  const withAdmin = hub.pull(1).head.sha;
  forcePush(1, () => w.user("cy"));
  review(1, "rita");
  w.git("push", "--force", "origin", `${withAdmin}:refs/heads/pr-1`);
  merge(1);
  await apply();
  expect(rights("cy")).toEqual(["cy: access"]);
});

/** A pull request as the request job opens it. */
function request({ w, hub, propose }, number, name, { author = "github-actions[bot]", trailers = [] } = {}) {
  const issue = hub.openIssue({ number: number + 70, by: "quinn" });
  const edit = () => {
    w.user(name);
    w.commit([`Add ${name}`, "", `Request: #${issue.number}`, "Requested-by: quinn", ...trailers].join("\n"));
  };
  propose(number, edit, { author, branch: requestBranch(issue.number, "quinn") });
}

test("a requester comes only from a pull request that the request job made", async () => {
  const c = await bound();
  const { w, hub, propose, review, merge, apply } = c;
  request(c, 1, "asked");
  request(c, 2, "copied", { author: "mallory" });
  propose(3, () => w.user("named"), { author: "mallory", branch: requestBranch(77, "chief") });
  request(c, 4, "other.issue");
  hub.issue(74).user = hub.user("someone-else");
  request(c, 5, "forked");
  hub.pull(5).head.repo = { ...hub.repository, id: 2, full_name: "mallory/people" };
  for (const number of [1, 2, 3, 4, 5]) {
    review(number, number === 3 ? "chief" : "rita");
    merge(number);
  }
  expect((await apply()).code).toBe(0);
  const { entries } = await w.json("history");
  expect(entries.filter(({ requestedBy }) => requestedBy)).toMatchObject([
    { userName: "asked@example.com", requestedBy: "quinn" },
  ]);
});

test("nobody who wrote any part of a request can approve it, under any login", async () => {
  const c = await bound();
  const { w, hub, propose, review, merge, updateBranch, direct, apply, rights, bodies } = c;
  request(c, 1, "own");
  review(1, "quinn");
  request(c, 2, "edited", { trailers: [`Edited-by-id: ${hub.user("ed").id}`] });
  review(2, "ed");
  request(c, 3, "renamed", { trailers: ["Edited-by: old-name", `Edited-by-id: ${hub.user("new-name").id}`] });
  review(3, "new-name");
  request(c, 4, "pushed");
  propose(4, () => w.user("pushed", { title: "Lead" }), { by: "pat" });
  review(4, "pat");
  request(c, 5, "updated");
  direct(() => w.user("ana", { title: "Lead" }));
  updateBranch(5, { by: "rita" });
  review(5, "rita");
  request(c, 6, "disguised");
  propose(6, () => w.user("disguised", { title: "Lead" }), { by: "somebody" });
  hub.activity.at(-1).actor = hub.user("pat");
  review(6, "pat");
  for (const number of [1, 2, 3, 4, 5, 6]) merge(number);
  hub.user("quinn", { login: "quinn-renamed" });

  expect((await apply()).code).toBe(1);
  expect(["own", "edited", "renamed", "pushed", "updated", "disguised"].filter(w.live)).toEqual(["updated"]);
  expect(bodies(1)[0]).toContain("quinn-renamed wrote part of the request");
  c.approved(7, () => c.touch("own"));
  await apply();
  expect(rights("own")).toEqual(["own: access"]);
  expect(await lastEntry(w, "own")).toMatchObject({ approvedBy: ["rita"] });
});

test("a workflow that may not read a request's issue holds it, and prints the line to add", async () => {
  const c = await bound();
  const { hub, review, merge, apply, rights } = c;
  request(c, 1, "cy");
  review(1, "rita");
  merge(1);
  hub.permissions = { contents: "write", "pull-requests": "write" };
  expect(await apply()).toMatchObject({ code: 1, stdout: expect.stringContaining("Add the line `issues: write`") });
  expect(rights("cy")).toEqual(["cy: none"]);
});

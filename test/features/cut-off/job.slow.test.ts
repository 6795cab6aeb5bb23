// `github offboard`, through git and GitHub's stand-in.
import { expect, test } from "vitest";
import { companyWithAlerts } from "../../ci/alerts/services.ts";
import { BOUND, company } from "../../ci/company.ts";
import { git } from "../../support/process.ts";

const BY_LEE = { action: "deactivate", cause: "cut-off", actor: "lee", reason: "Dismissed" };

function offboard(c, name, { reason = "Dismissed", env = {}, payload = {} } = {}) {
  const line = ["github", "offboard", `${name}@example.com`, `--reason=${reason}`];
  return c.job(line, "main", "workflow_dispatch", payload, { GITHUB_ACTOR: "lee", ...c.services?.env, ...env });
}

async function succeeds(run) {
  const result = await run;
  expect(result.code, result.all).toBe(0);
  return result;
}

test("it deactivates, tells the chat and opens a pull request; only a second, approved one undoes it", async () => {
  const c = await companyWithAlerts({ config: BOUND, users: { cy: { isActive: false } } });
  c.approved(1, () => ["ana", "bo"].map((name) => c.w.user(name)));
  await succeeds(c.apply());
  await succeeds(offboard(c, "ana"));
  expect(c.rights("ana", "bo")).toEqual(["ana: none", "bo: access"]);
  const pull = c.hub.pulls.at(-1);
  expect(pull.title).toBe("Record that ana@example.com was cut off");
  expect(c.services.chat.at(-1).text).toMatch(
    new RegExp(`is cut off.*lee.*Dismissed.*pull request #${pull.number}`, "s"),
  );

  expect((await c.w.run("drift")).code).toBe(0);
  c.approved(2, () => c.touch("ana"));
  await succeeds(c.apply());
  expect(c.rights("ana")).toEqual(["ana: none"]);
  await succeeds(offboard(c, "ana"));
  expect(c.hub.pulls.filter(({ state }) => state === "open")).toEqual([pull]);
  await succeeds(c.check(pull.number).plan());
  c.merge(pull.number);

  await succeeds(c.propose(3, () => c.w.user("ana")).plan());
  expect(c.bodies(3)[0]).toContain("`ana@example.com` gets access back");
  c.review(3, "rita");
  c.merge(3);
  await succeeds(c.apply());
  expect(c.rights("ana")).toEqual(["ana: access"]);
  const { entries } = await c.w.json("history ana@example.com");
  expect(entries.slice(1)).toMatchObject([BY_LEE, { pullRequest: 3, approvedBy: ["rita"] }]);
});

test("merges from before the cut-off do not undo it, though no apply has seen them", async () => {
  const c = await company();
  c.direct(() => c.w.user("ana", { isActive: false }));
  c.direct(() => c.w.user("ana"));
  c.direct(() => c.w.user("cy"));
  await succeeds(offboard(c, "ana"));
  await succeeds(c.apply());
  expect(c.rights("ana", "cy")).toEqual(["ana: none", "cy: access"]);
});

test("an open change of address gives them no new account", async () => {
  const c = await company();
  c.propose(1, () => [c.w.remove("ana"), c.w.user("ann", { previously: "ana@example.com" })]);
  await succeeds(offboard(c, "ana"));
  c.merge(1);
  await c.apply();
  expect(c.rights("ana", "ann")).toEqual(["ana: none", "ann: none"]);
});

test("it works with a broken config and someone else's broken file, and the last good config says who is protected", async () => {
  const c = await company({ config: { safety: { protected: ["bo@example.com"] } } });
  c.w.byHand("dee");
  c.direct(() => [c.w.write("totango.yaml", "tenant: [\n"), c.w.write("users/cy.yaml", "userName: [\n")]);
  await succeeds(offboard(c, "ana"));
  await succeeds(offboard(c, "dee"));
  expect(await offboard(c, "bo")).toMatchObject({ code: 1, stderr: expect.stringContaining("is protected") });
  expect(c.rights("ana", "bo", "dee")).toEqual(["ana: none", "bo: access", "dee: none"]);
  const edited = c.hub.pulls.map(({ head }) => git(c.w.bare, "diff", "--name-only", "main", head.ref));
  expect(edited).toEqual(["users/ana.yaml", "users/dee.yaml"]);
});

test("a push that adds them to ignore, with no approval, does not save them", async () => {
  const c = await company();
  c.direct(() => c.w.config(BOUND));
  c.direct(() => c.w.config({ ...BOUND, ignore: ["ana@example.com"] }));
  await succeeds(offboard(c, "ana"));
  expect(c.rights("ana")).toEqual(["ana: none"]);
});

test("on top of a state in format 2, the next apply gives nothing back", async () => {
  const c = await company();
  const { tenant, serial, commit, users } = c.w.branchState();
  c.w.git("fetch", "origin", "totango-state");
  c.w.git("checkout", "--detach", "FETCH_HEAD");
  c.w.write("totango.state.json", JSON.stringify({ formatVersion: 2, tenant, serial, commit, users }));
  c.w.git("push", "origin", `${c.w.commit()}:refs/heads/totango-state`);
  c.w.git("checkout", "main");
  await succeeds(offboard(c, "ana"));
  await succeeds(c.apply());
  expect(c.rights("ana", "bo")).toEqual(["ana: none", "bo: access"]);
  expect(c.w.branchState().grants["ana@example.com"].access.days).toEqual([]);
});

test("if the state cannot be pushed, they are deactivated all the same, and an alert says so", async () => {
  const c = await company();
  c.w.refuse('[ "$1" = refs/heads/totango-state ] && echo "GH013 rule violation" && exit 1');
  expect((await offboard(c, "ana")).code).toBe(1);
  expect(c.rights("ana")).toEqual(["ana: none"]);
  expect([c.hub.pulls.length, c.hub.issues[0].body]).toEqual([1, expect.stringContaining("not in the state")]);
});

test("on another branch it does nothing, and in a public repository it removes and names nobody", async () => {
  const c = await company();
  expect((await offboard(c, "ana", { env: { GITHUB_REF: "refs/heads/other" } })).code).toBe(1);
  expect(c.rights("ana")).toEqual(["ana: access"]);
  c.hub.repository.private = false;
  const result = await offboard(c, "ana");
  expect([result.code, ...c.rights("ana")]).toEqual([1, "ana: none"]);
  expect(JSON.stringify([result.all, result.summary, c.hub.issues, c.hub.pulls])).not.toMatch(/ana@|Dismissed/);
  expect(git(c.w.bare, "show", "totango-state:totango.state.history.jsonl")).not.toContain("Dismissed");
});

test("the reason stays text", async () => {
  const c = await company();
  await succeeds(offboard(c, "ana", { reason: "@everyone <b>x</b>\nisAdmin: true\n::error::y" }));
  const [{ body, head }] = c.hub.pulls;
  expect(body.replace(/`[^`]*`/g, "")).not.toMatch(/@everyone|<b>/);
  expect(git(c.w.bare, "show", `${head.ref}:users/ana.yaml`)).not.toMatch(/^isAdmin/m);
});

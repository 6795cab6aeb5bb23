import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { flow, startGitHub } from "../../support/github.ts";
import { repository } from "../../support/origin.ts";
import { applied, email, world } from "../../support/world.ts";

async function withHandMadeAccounts(config) {
  const w = await applied({ users: { ana: {} }, config });
  w.byHand("plain");
  for (const name of ["root", "owner", "robot"]) w.byHand(name, {}, { isAdmin: true });
  w.byHand("off", {}, { isAdmin: true, isActive: false });
  return w;
}

async function onGitHub(options) {
  const w = await repository(options);
  const hub = await startGitHub();
  const { job } = flow(w, hub);
  expect((await w.run("apply --yes")).code).toBe(0);
  return { w, hub, job, drift: (flags = "") => job(`github drift${flags}`, "main", "schedule", {}) };
}

test.each([
  ["allow", []],
  ["forbid-admins", ["root"]],
  ["forbid", ["root", "plain"]],
])("policy.unmanaged: %s forbids %j, and never a protected, ignored or disabled account", async (unmanaged, names) => {
  const config = { policy: { unmanaged }, safety: { protected: [email("owner")] }, ignore: [email("robot")] };
  const w = await withHandMadeAccounts(config);
  expect((await w.json("drift")).forbidden).toEqual(names.map(email));
  const { code, stdout } = await w.run("drift");
  expect(code).toBe(names.length > 0 ? 2 : 0);
  expect(stdout.includes("a line in `ignore`")).toBe(names.length > 0);
  expect(stdout).not.toMatch(/none|matches/);
});

test("an account is declared by a file that is not applied yet, but only as far as that file goes", async () => {
  const w = await withHandMadeAccounts({ policy: { unmanaged: "forbid" } });
  w.user("plain");
  w.user("owner", { isAdmin: true });
  w.user("root");
  w.user("robot", { isAdmin: true, startsOn: "2999-01-01" });
  expect((await w.json("drift")).forbidden).toEqual(["robot", "root"].map(email));
});

test("forbid-admins says so when the tenant does not show who is an admin", async () => {
  const w = await world({
    config: { policy: { unmanaged: "forbid-admins" } },
    sandbox: { quirks: { hides: ["isAdmin"] } },
  });
  w.byHand("root", {}, { isAdmin: true });
  expect((await w.run("drift")).stdout).toContain("does not show it: isAdmin");
});

test("an imported person stays listed for as long as they have no file", async () => {
  const w = await repository({ config: { policy: { unmanaged: "forbid-admins" } } });
  for (const name of ["kept", "root"]) w.byHand(name, {}, { isAdmin: true });
  expect((await w.run("import")).code).toBe(0);
  expect((await w.run("drift")).code).toBe(0);
  w.remove("root");
  expect(await w.run("drift")).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("declared:\n  root@example.com (admin) (imported, but has no file)\n\n"),
  });
  w.byHand("root", {}, { isActive: false });
  expect(await w.json("drift")).toMatchObject({ unclaimed: [email("root")], forbidden: [] });
});

test("an admin made by hand opens the issue, and declaring them closes it", async () => {
  const { w, hub, drift } = await onGitHub({ users: { ana: {} }, config: { policy: { unmanaged: "forbid-admins" } } });
  w.byHand("root", {}, { isAdmin: true });
  expect(await drift()).toMatchObject({ code: 2, outputs: { drift: "1" } });
  expect(hub.issues).toMatchObject([
    { state: "open", body: expect.stringMatching(/root@example.com.*drift --offboard root/s) },
  ]);
  w.user("root", { isAdmin: true });
  w.push();
  expect((await drift()).code).toBe(0);
  expect(hub.issues[0].state).toBe("closed");
});

test("the issue lists overdue leavers, also while a file is invalid, and takes no invalid file for a leaver", async () => {
  const users = { ends: { endsOn: "2999-06-30" }, gone: {}, off: {}, broken: {}, ignored: {} };
  const { w, hub, job, drift } = await onGitHub({ users });
  expect((await drift(" --today 2999-06-30")).code).toBe(0);
  w.config({ state: { branch: "totango-state" }, ignore: [email("ignored")] });
  w.remove("gone", "ignored");
  w.user("off", { isActive: false });
  w.user("never", { isActive: false });
  w.write("users/broken.yaml", "userName: Broken@example.com\nteams: [");
  w.push();
  const listed = () => hub.issues[0].body.match(/^- `.*/gm);
  expect(await drift(" --today 2999-07-01")).toMatchObject({ code: 2, outputs: { drift: "3" } });
  expect(listed()).toEqual([
    "- `ends@example.com` is past their end date, 2999-06-30",
    "- `gone@example.com` no longer has a file",
    "- `off@example.com` is marked inactive",
  ]);

  w.write("users/broken.yaml", "");
  w.push();
  await drift();
  expect(listed()).toEqual(["- `gone@example.com` no longer has a file", "- `off@example.com` is marked inactive"]);
  const onBranch = await job("github drift", "main", "workflow_dispatch", {}, { GITHUB_REF: "refs/heads/draft" });
  expect(onBranch.code).toBe(0);
});

test("a leaver whom only git knows of is overdue too", async () => {
  const { w, hub, drift } = await onGitHub({ users: { ana: {} } });
  w.byHand("bo");
  w.user("bo");
  w.push();
  w.remove("bo");
  w.push();
  expect((await drift()).code).toBe(2);
  expect(hub.issues[0].body).toContain("`bo@example.com` no longer has a file");
});

test("in a terminal, an edit may be unmerged, so only an end date is overdue; and drift needs no user files", async () => {
  const w = await applied({ users: { ends: { endsOn: "2999-06-30" }, gone: {} } });
  w.remove("gone");
  expect((await w.run("drift")).code).toBe(0);
  expect(await w.run("drift --today 2999-07-01")).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("Drift: 1 overdue leaver."),
  });
  rmSync(w.path("users"), { recursive: true });
  expect(await w.run("drift")).toMatchObject({ code: 0, stderr: expect.stringContaining("1 error") });
});

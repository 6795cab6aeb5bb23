import { expect, test } from "vitest";
import { flow, startGitHub } from "../../support/github.ts";
import { repository } from "../../support/origin.ts";
import { email } from "../../support/world.ts";

async function onGitHub(options) {
  const w = await repository(options);
  const hub = await startGitHub();
  const { job } = flow(w, hub);
  expect((await w.run("apply --yes")).code).toBe(0);
  return { w, hub, job, drift: (flags = "") => job(`github drift${flags}`, "main", "schedule", {}) };
}

test("an imported person stays listed for as long as they have no file", async () => {
  const w = await repository({ config: { policy: { unmanaged: "forbid-admins" } } });
  for (const name of ["kept", "root"]) w.byHand(name, {}, { isAdmin: true });
  expect((await w.run("import")).code).toBe(0);
  expect((await w.run("drift")).code).toBe(0);
  w.remove("root");
  expect(await w.run("drift")).toMatchObject({
    code: 2,
    stdout: expect.stringContaining("declared:\n  root@example.com (admin) (imported, but has no file)\n"),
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
    expect.stringMatching(/^- `gone@example.com` (may have left|no longer)/),
    "- `off@example.com` is marked inactive",
  ]);

  w.write("users/broken.yaml", "");
  w.push();
  await drift();
  expect(listed()).toEqual([
    expect.stringMatching(/^- `gone@example.com` (may have left|no longer)/),
    "- `off@example.com` is marked inactive",
  ]);
  const onBranch = await job("github drift", "main", "workflow_dispatch", {}, { GITHUB_REF: "refs/heads/draft" });
  expect({ code: onBranch.code, issue: hub.issues[0].state }).toEqual({ code: 0, issue: "open" });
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

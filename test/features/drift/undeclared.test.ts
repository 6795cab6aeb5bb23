import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { applied, email, world } from "../../support/world.ts";

async function withHandMadeAccounts(config) {
  const w = await applied({ users: { ana: {} }, config });
  w.byHand("plain");
  for (const name of ["root", "owner", "robot"]) w.byHand(name, {}, { isAdmin: true });
  w.byHand("off", {}, { isAdmin: true, isActive: false });
  return w;
}

test.each([
  ["allow", []],
  ["forbid-admins", ["root"]],
  ["forbid", ["root", "plain"]],
  [undefined, ["root", "plain"]],
])("policy.unmanaged: %s forbids %j, and never a protected, ignored or disabled account", async (unmanaged, names) => {
  const config = { policy: { unmanaged }, safety: { protected: [email("owner")] }, ignore: [email("robot")] };
  const w = await withHandMadeAccounts(config);
  expect((await w.json("drift")).forbidden).toEqual(names.map(email));
  const { code, stdout } = await w.run("drift");
  expect(code).toBe(names.length > 0 ? 2 : 0);
  expect(stdout.includes("a line in `ignore`")).toBe(names.length > 0);
  expect(stdout).not.toMatch(/none|matches/);
});

test("each command that drift gives for an account with no file settles it", async () => {
  const w = await applied({ users: { ana: {} }, config: { ignore: email("robot") } });
  for (const name of ["kept", "left", "okta", "robot"]) w.byHand(name);
  const { stdout } = await w.run("drift");
  for (const line of ["--accept kept", "--offboard left", "--ignore okta"].map((start) => `drift ${email(start)}`)) {
    expect(stdout).toContain(`\`totango-gitops ${line}\``);
    expect((await w.run(line)).code).toBe(0);
  }
  await w.apply();
  expect((await w.run("drift")).code).toBe(0);
  expect(["kept", "left", "okta"].map((name) => w.live(name).isActive)).toEqual([true, false, true]);
  expect(await w.run("drift --ignore ana@example.com")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("is managed here"),
  });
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

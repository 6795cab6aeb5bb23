import { cpSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { ROOT, temporaryFolder } from "../../support/process.ts";
import { applied, EXT, folderAt, PASSWORD_ENV, world } from "../../support/world.ts";

const CORE = "urn:ietf:params:scim:schemas:core:2.0:User";
const PATCH_OP = "urn:ietf:params:scim:api:messages:2.0:PatchOp";
const PUT_OP = "urn:ietf:params:scim:api:messages:2.0:PutOp";
const USERS = "/api/v2/scim/services/235/Users";
const ANA = {
  externalId: "00123",
  name: { givenName: "Ana", familyName: "Núñez" },
  displayName: "Ana Núñez",
  title: "CSM",
  license: ["zoe"],
  managerEmail: "bo@example.com",
  managerExternalId: "00007",
  teams: ["EMEA"],
};

const wire = (w) => w.takeWrites().map(({ method, url, body }) => ({ method, url, body }));
const envelope = (schemas, value) => ({ schemas, Operations: [{ op: "replace", value: [value] }] });

test.each([true, false])("the four calls go out as specified (tenant has reads: %s)", async (reads) => {
  const w = await world({ users: { ana: ANA }, sandbox: { quirks: { reads } }, config: { tenant: { reads } } });
  const url = `${USERS}/ana@example.com`;
  const { license, managerEmail, managerExternalId, teams, ...core } = ANA;
  const extension = {
    isActive: true,
    license,
    isAdmin: false,
    managerEmail,
    managerExternalId,
    teams: [{ name: "EMEA" }],
  };
  await w.apply("", PASSWORD_ENV);
  const [token, create] = w.calls;
  expect(token).toMatchObject({
    method: "POST",
    url: "/oauth2/api/v1/token?grant_type=client_credentials",
    body: undefined,
  });
  expect(create.headers).toMatchObject({
    "content-type": "application/scim+json",
    authorization: `Bearer ${[...w.sandbox.tokens]}`,
  });
  expect(wire(w)).toEqual([
    {
      method: "POST",
      url: USERS,
      body: { schemas: [CORE, EXT], userName: "ana@example.com", ...core, [EXT]: extension },
    },
  ]);

  const promoted = { ...ANA, title: "Director", license: ["zoe", "spark"] };
  w.user("ana", promoted);
  await w.apply();
  expect(wire(w)).toEqual([
    {
      method: "PATCH",
      url,
      body: envelope([PATCH_OP, EXT], { title: "Director", [EXT]: { license: ["spark", "zoe"] } }),
    },
  ]);

  w.user("ana", { ...promoted, title: undefined, teams: [] });
  await w.apply();
  const kept = { ...core, title: undefined, [EXT]: { ...extension, license: ["spark", "zoe"], teams: [] } };
  expect(wire(w)).toEqual([{ method: "PUT", url, body: envelope([PUT_OP, EXT], kept) }]);
  expect(w.live("ana").title).toBeUndefined();

  w.remove("ana");
  await w.apply();
  expect(wire(w)).toEqual([{ method: "PATCH", url, body: envelope([PATCH_OP], { [EXT]: { isActive: false } }) }]);
  expect(w.state().users["ana@example.com"].isActive).toBe(false);

  w.user("ana", { ...promoted, title: undefined, teams: [] });
  expect((await w.apply()).stdout).toContain("REACTIVATION");
  const declared = { ...kept, [EXT]: { ...kept[EXT], teams: reads ? undefined : [] } };
  expect(wire(w)).toEqual([{ method: "PATCH", url, body: envelope([PATCH_OP, EXT], declared) }]);
});

test.each(["ana+ops@example.com", "o'neil@example.com", "a/b?c#d%41&e@example.com"])(
  "%s goes through the whole lifecycle",
  async (userName) => {
    const w = await world();
    for (const fields of [{ title: "A" }, { title: "B" }, {}, { isActive: false }, {}]) {
      w.user("person", { userName, ...fields });
      await w.apply();
      expect(w.live(userName)).toMatchObject({ isActive: true, ...fields });
      expect(w.live(userName).title).toBe(fields.title);
    }
    expect(w.sandbox.accounts.size).toBe(1);
  },
);

test("a name and a list go whole, and removing one team is no replace", async () => {
  const w = await applied({ users: { ana: { ...ANA, teams: ["A", "B"] } } });
  w.user("ana", { ...ANA, name: { givenName: "Anna", familyName: "Núñez" }, teams: ["A"] });
  expect((await w.json("plan")).changes[0].diff).toEqual([
    { op: "replace", path: "/name/givenName", value: "Anna" },
    { op: "replace", path: "/teams", value: ["A"] },
  ]);
  await w.apply();
  expect(wire(w)[0].body).toEqual(
    envelope([PATCH_OP, EXT], { name: { givenName: "Anna", familyName: "Núñez" }, [EXT]: { teams: [{ name: "A" }] } }),
  );
});

test("the planner's table", async () => {
  const w = await applied({
    users: { admin: { isAdmin: true }, gone: { isActive: false }, back: { title: "T" }, stays: {} },
  });
  w.user("back", { title: "T", isActive: false });
  await w.apply();
  w.user("admin");
  w.user("gone", { isActive: false, title: "Edited" });
  w.user("back");
  w.user("never", { isActive: false });
  expect(await w.planned()).toEqual(["deactivate never", "patch admin", "replace back"]);
  await w.apply();
  expect(w.live("admin").isAdmin).toBe(false);
  expect(w.live("back").isActive).toBe(true);
  expect(w.live("never")).toBeUndefined();
  expect(w.live("gone")).toBeUndefined();
});

test("leavers go first, after their reports have moved; managers are created before their reports", async () => {
  const users = { boss: {}, idle: {}, report: { managerEmail: "boss@example.com" }, other: {} };
  const w = await applied({ users, sandbox: { quirks: { managersMustExist: true } } });
  w.remove("boss", "idle");
  w.user("report", { managerEmail: "zed@example.com" });
  w.user("zed");
  w.user("amy", { managerEmail: "bea@example.com" });
  w.user("bea");
  const order = ["deactivate idle", "create zed", "patch report", "deactivate boss", "create bea", "create amy"];
  expect(await w.planned()).toEqual(order);
  await w.apply();
  expect(
    w
      .takeWrites()
      .map(({ userName }) => userName.split("@")[0])
      .slice(2),
  ).toEqual(["report", "boss", "bea", "amy"]);
});

test("with nothing to do there is no write, and the state is untouched", async () => {
  const w = await applied({ users: { ana: ANA } });
  const before = statSync(w.path("totango.state.json"));
  await w.apply("", PASSWORD_ENV);
  expect(w.takeWrites()).toEqual([]);
  expect(statSync(w.path("totango.state.json"))).toMatchObject({ ino: before.ino, mtimeMs: before.mtimeMs });
});

test("--sandbox applies the example people, remembers them, and leaves real state and credentials alone", async () => {
  const folder = folderAt(temporaryFolder());
  for (const path of ["users", "totango.yaml"]) cpSync(`${ROOT}/${path}`, folder.path(path), { recursive: true });
  folder.write("totango.state.json", "not state");
  const first = await folder.run("apply --sandbox --yes", { TOTANGO_APP_TOKEN: "line\nbreak" });
  expect(first.stdout).toContain("Apply complete: 8 done");
  expect(first.stderr).toContain("Try next");
  expect(first.stderr).not.toContain("warning");
  folder.remove("hannah.weiss");
  expect((await folder.json("apply --sandbox --yes")).results).toMatchObject([
    { userName: "hannah.weiss@example.com", status: "done", notes: [] },
  ]);
  expect((await folder.run("drift --sandbox")).code).toBe(0);
  expect(folder.read("totango.state.json")).toBe("not state");
  expect(folder.read(".totango/.gitignore")).toBe("*\n");
});

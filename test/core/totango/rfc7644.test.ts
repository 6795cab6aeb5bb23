import { expect, test } from "vitest";
import { temporaryFolder } from "../../support/process.ts";
import { startScimmy } from "../../support/scimmy.ts";
import { EXT, email, folderAt, names } from "../../support/world.ts";

async function standard() {
  const server = await startScimmy();
  const w = folderAt(temporaryFolder(), server.url);
  Object.assign(w.env, { TOTANGO_APP_TOKEN: "", TOTANGO_ACCESS_TOKEN: "scimmy-token" });
  w.config({ tenant: { dialect: "rfc7644" } });
  return { w, ...server };
}

test.each(["ana", "o'neil+ops"])("the whole lifecycle of %s against SCIMMY", async (name) => {
  const { w, live } = await standard();
  const person = {
    name: { givenName: "Ana", familyName: "Núñez" },
    title: "CSM",
    teams: ["A", "B"],
    externalId: "007",
  };
  w.user(name, person);
  await w.apply();
  expect(live(name)).toMatchObject({ active: true, title: "CSM", [EXT]: { license: ["spark"], isAdmin: false } });
  expect(w.state().users[email(name)].id).toBe(live(name).id);

  w.user(name, {
    ...person,
    name: { givenName: "Anna", familyName: "Núñez" },
    teams: ["C"],
    license: ["zoe"],
    isAdmin: true,
  });
  await w.apply();
  expect(live(name)).toMatchObject({
    name: { givenName: "Anna" },
    [EXT]: { teams: [{ name: "C" }], license: ["zoe"], isAdmin: true },
  });

  live(name).locale = "es-ES";
  w.user(name, { externalId: "007" });
  await w.apply();
  expect(live(name).title).toBeUndefined();
  expect(live(name)[EXT].teams ?? []).toEqual([]);
  expect(live(name).locale).toBe("es-ES");
  expect(live(name).active).toBe(true);

  w.remove(name);
  await w.apply();
  expect(live(name).active).toBe(false);
  w.user(name, { externalId: "007" });
  await w.apply();
  expect(live(name).active).toBe(true);
});

test("import, drift, refresh and adoption against SCIMMY", async () => {
  const { w, users, live } = await standard();
  const add = (name, id = name) =>
    users.set(id, { id, userName: email(name), active: true, title: "CSM", [EXT]: { license: ["spark"] } });
  for (const name of names(45)) add(name);
  expect((await w.json("import")).created.length).toBe(45);
  expect(await w.planned()).toEqual([]);
  expect((await w.run("drift")).code).toBe(0);

  live("user044").title = "Chief";
  expect((await w.json("drift")).findings).toMatchObject([{ userName: "user044@example.com", kind: "changed" }]);
  add("existing");
  w.user("existing", { title: "Adopted" });
  // An account that was deleted and made anew has another id, and must still lose access.
  users.delete("user001");
  add("user001", "new-id");
  w.remove("user001");
  await w.apply("--refresh");
  expect(live("user044").title).toBe("CSM");
  expect(live("existing").title).toBe("Adopted");
  expect(live("user001").active).toBe(false);
});

test("a move does not deactivate an account that was renamed by hand", async () => {
  const { w, live } = await standard();
  w.user("ana");
  await w.apply();
  live("ana").userName = "new@example.com";
  w.user("ana", { userName: "new@example.com", previously: "ana@example.com" });
  await w.apply();
  expect(live("new").active).toBe(true);
});

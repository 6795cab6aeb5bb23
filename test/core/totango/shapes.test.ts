import { expect, test } from "vitest";
import { parseConfig } from "../../../src/core/config/config.ts";
import { DIALECTS } from "../../../src/core/totango/dialects.ts";
import { readAccount } from "../../../src/core/totango/live.ts";
import { connect } from "../../support/engine.ts";
import { EXT, scimError, world } from "../../support/world.ts";

const configOf = (tenant = {}) => parseConfig(JSON.stringify({ tenant }), "totango.yaml").config;
const read = (resource, tenant?) => readAccount({ userName: "ana@example.com", ...resource }, configOf(tenant)).user;

test.each([
  [
    { TITLE: "CSM", Name: { GivenName: "Ana" } },
    { title: "CSM", givenName: "Ana" },
  ],
  [{ [EXT.toUpperCase()]: { IsActive: "False", Teams: [{ Name: "A" }] } }, { isActive: false, teams: ["A"] }],
  [{ groups: [{ value: "7", display: "A" }], [EXT]: { teams: [] } }, { teams: ["A"] }],
  [{ groups: [{ display: "All" }], [EXT]: { teams: ["A"] } }, { teams: ["A"] }],
  [{ [EXT]: { license: "Practitioner, zoe", isAdmin: 1 } }, { license: ["spark", "zoe"], isAdmin: true }],
  [
    { title: ["CSM"], [EXT]: [{ managerEmail: { value: "Bo@example.com" } }] },
    { title: "CSM", managerEmail: "bo@example.com" },
  ],
  [
    { license: ["zoe"], [`${EXT}:isActive`]: true, title: null },
    { license: ["zoe"], isActive: true },
  ],
])("%j is read", (resource, fields) => {
  expect(read(resource)).toEqual({
    userName: "ana@example.com",
    fields,
    extras: { core: {}, name: {}, extension: {} },
  });
});

test.each([
  ["teams", { [EXT]: { teams: [{ name: "A" }, { id: 7 }] } }],
  ["teams", { [EXT]: { teams: "Sales, North" } }],
  ["teams", { groups: [{ value: "7" }] }],
  ["license", { [EXT]: { license: { spark: true } } }],
  ["isAdmin", { [EXT]: { isAdmin: "GLOBAL" } }],
  ["title", { title: { en: "CSM" } }],
  ["givenName", { name: "Ana Núñez" }],
])("%s in a shape that leaves doubt goes back as it came, unless it is erased: %j", (field, resource) => {
  const { fields, unreadable, extras } = read(resource);
  expect(fields).toEqual({});
  expect(unreadable[0]).toEqual(field);
  const sent = (erased) =>
    JSON.parse(JSON.stringify(DIALECTS.totango.replace("", {}, { extras, erased }))).Operations[0].value[0];
  expect(sent([])).toEqual(resource);
  expect(sent(unreadable)).toEqual({});
});

test("two flags must agree, unless the config names one", () => {
  const both = { active: true, [EXT]: { isActive: false } };
  const seen = (resource, tenant) => [read(resource, tenant).fields.isActive, read(resource, tenant).flagsDisagree];
  expect(seen(both, {})).toEqual([false, true]);
  expect(seen(both, { dialect: "rfc7644" })).toEqual([true, true]);
  expect(seen(both, { activeFlag: "active" })).toEqual([true, undefined]);
  expect(seen({ active: true }, {})).toEqual([true, undefined]);
  expect(seen({ active: true }, { activeFlag: "isActive" })).toEqual([undefined, undefined]);
});

async function clientOf(quirks, tenant = {}) {
  const w = await world({ sandbox: { quirks } });
  for (const name of ["ana", "bo"]) w.byHand(name);
  const client = connect(configOf({ url: w.sandbox.url, ...tenant }));
  const findWhole = (userName) => client.reader.find(userName).then(client.reader.whole);
  return { w, findWhole, ...client, [Symbol.asyncDispose]: client.close };
}

test("an account that the list shows in part is read alone, and a fault there is not taken for the whole", async () => {
  await using tenant = await clientOf({ listsExtension: false, readsOne: true });
  expect((await tenant.findWhole("ana@example.com")).fields.license).toEqual(["spark"]);
  expect((await tenant.reader.list()).visible.has("license")).toBe(false);
  tenant.w.fault = ({ userName }) => userName && { instead: scimError(404, "Gone") };
  await expect(tenant.findWhole("bo@example.com")).rejects.toThrow("Gone");
});

test("teams that only a single read shows are found", async () => {
  await using tenant = await clientOf({ readsOne: true, showsTeamsAs: "groups" });
  tenant.w.byHand("ana", {}, { teams: [{ name: "EMEA" }] });
  tenant.w.fault = ({ userName }) => void Object.assign(tenant.w.sandbox.quirks, { hides: userName ? [] : ["groups"] });
  expect((await tenant.findWhole("ana@example.com")).fields.teams).toEqual(["EMEA"]);
});

test("where only a search shows the licence, a listed account is searched for", async () => {
  await using tenant = await clientOf({});
  tenant.w.fault = ({ url }) =>
    void Object.assign(tenant.w.sandbox.quirks, { listsExtension: url.includes("filter=") });
  await tenant.reader.find("ana@example.com");
  const listed = (await tenant.reader.list()).users.get("bo@example.com");
  expect((await tenant.reader.whole(listed)).fields.license).toEqual(["spark"]);
});

test("a tenant with no call for one user is asked once", async () => {
  await using tenant = await clientOf({ listsExtension: false });
  for (const name of ["ana", "bo"]) expect((await tenant.findWhole(`${name}@example.com`)).fields).toEqual({});
  expect(tenant.w.calls.filter(({ userName }) => userName).length).toBe(1);
});

test("with reads off nothing is read, and a 404 for want of an id is no proof that someone is gone", async () => {
  await using tenant = await clientOf({ dialect: "rfc7644", showsIds: true }, { dialect: "rfc7644", reads: false });
  expect(tenant.reader.hasReads()).toBe(false);
  await expect(tenant.reader.list()).rejects.toThrow("tenant.reads is false");
  expect((await tenant.writer.deactivate("ana@example.com")).kind).toBe("refused");
  expect(tenant.w.calls.map(({ method }) => method)).not.toContain("GET");
});

test("a page size that was refused is not asked for again", async () => {
  await using tenant = await clientOf({ largestCount: 50, pageSize: 1 });
  expect((await tenant.reader.list()).users.size).toBe(2);
  const counts = tenant.w.calls.flatMap(({ url }) => /count=(\d+)/.exec(url)?.[1] ?? []);
  expect(counts).toEqual(["1000", "200", "100", "50", "50"]);
});

import { expect, test } from "vitest";
import { applied, openTenant } from "../../support/world.ts";

async function withNewUrl(quirks) {
  const w = await applied({
    users: { ana: {}, bo: {}, cy: {} },
    sandbox: { quirks },
    config: { tenant: { reads: quirks.reads } },
  });
  const other = await openTenant({ quirks });
  other.byHand("stranger");
  w.config({ tenant: { url: other.sandbox.url, previousUrl: w.sandbox.url, reads: quirks.reads } });
  return { w, other };
}

test.each([{}, { reads: false }])(
  "with %j, a tenant that has none of the state's people is refused",
  async (quirks) => {
    const { w, other } = await withNewUrl(quirks);
    const state = w.read("totango.state.json");
    for (const edit of [() => {}, () => w.remove("ana"), () => w.user("joiner")]) {
      edit();
      expect(await w.run("apply --yes")).toMatchObject({ code: 1, stderr: expect.stringContaining("another tenant") });
    }
    expect(w.read("totango.state.json")).toBe(state);
    expect([...other.sandbox.accounts.keys()]).toEqual(["stranger@example.com"]);
  },
);

test.each([{}, { reads: false }])("with %j, a tenant that shares only an admin is refused", async (quirks) => {
  const { w, other } = await withNewUrl(quirks);
  other.byHand("cy");
  w.remove("ana");
  expect(await w.run("apply --yes")).toMatchObject({ code: 1, stderr: expect.stringContaining("only 1 of 3") });
  expect(w.state().tenant).toBe(w.sandbox.url);
});

test.each([{}, { reads: false }])("with %j, the same tenant at a new address is accepted", async (quirks) => {
  const { w, other } = await withNewUrl(quirks);
  other.byHand("bo");
  other.byHand("cy", { title: "By hand" });
  await w.apply();
  expect(w.state().tenant).toBe(other.sandbox.url);
  expect(other.live("cy")).toMatchObject({ title: "By hand", isActive: true });
});

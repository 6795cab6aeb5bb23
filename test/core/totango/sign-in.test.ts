import { expect, test } from "vitest";
import { PASSWORD_ENV, world } from "../../support/world.ts";

test("a token call under the SCIM base is found", async () => {
  const w = await world({ users: { ana: {} } });
  const base = new URL(w.sandbox.url).pathname;
  w.fault = (call) => {
    if (call.url.startsWith("/oauth2")) return { instead: { status: 404 } };
    const isSignIn = call.url.startsWith(`${base}/oauth2`);
    return isSignIn && { instead: w.sandbox.handle({ ...call, url: call.url.replace(base, "") }) };
  };
  await w.apply("", PASSWORD_ENV);
  expect(w.live("ana").isActive).toBe(true);
});

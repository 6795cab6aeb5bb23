import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { assertMayReceiveCredentials } from "../../../src/core/config/credentials.ts";
import { SANDBOX_LOGIN } from "../../../src/core/sandbox/gate.ts";
import { waitAskedBy } from "../../../src/core/totango/pacer.ts";
import { realAccess } from "../../../src/core/workspace/tenant.ts";
import { applyIn } from "../../support/engine.ts";
import { crowd, isWrite, PASSWORD_ENV, scimError, world } from "../../support/world.ts";

const statuses = ({ outcomes }) => [...new Set(outcomes.map(({ status }) => status))];
const tokenCalls = (w) => w.calls.filter(({ url }) => url.includes("/token")).length;

test("the first credential that is set wins, and an empty one is unset", async () => {
  const w = await world();
  w.sandbox.tokens.add("given");
  const all = { ...PASSWORD_ENV, TOTANGO_ACCESS_TOKEN: "given" };
  w.user("a");
  await w.apply("", { ...all, TOTANGO_APP_TOKEN: SANDBOX_LOGIN.appToken });
  w.user("b");
  await w.apply("", all);
  expect(tokenCalls(w)).toBe(0);
  expect(w.takeWrites().map(({ headers }) => [headers["app-token"], headers.authorization])).toEqual([
    [SANDBOX_LOGIN.appToken, undefined],
    [undefined, "Bearer given"],
  ]);
});

test("credentials go only to Totango, to loopback, or to a host that the environment names", () => {
  const env = { TOTANGO_ALLOW_HOST: "scim.example.com" };
  for (const url of ["https://api-eu1.totango.com/x", "http://127.0.0.1:1/x", "https://scim.example.com/x"]) {
    expect(() => assertMayReceiveCredentials(url, env)).not.toThrow();
  }
  for (const url of [
    "http://api.totango.com",
    "https://api.totango.com.example.com",
    "https://example.com/.totango.com",
    "http://scim.example.com",
    "http://127.0.0.1.example.com",
  ]) {
    expect(() => assertMayReceiveCredentials(url, env), url).toThrow("credentials are not sent");
  }
});

test("the rule covers tokenUrl too", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ["TOTANGO_APP_TOKEN", "TOTANGO_ACCESS_TOKEN", "TOTANGO_ALLOW_HOST"]) vi.stubEnv(name, "");
  for (const [name, value] of Object.entries(PASSWORD_ENV)) vi.stubEnv(name, value);
  const tenant = { url: "http://127.0.0.1:1/x", tokenUrl: "https://login.example.com/token" };
  expect(() => realAccess({ config: { tenant } })).toThrow("credentials are not sent to https://login.example.com");
});

test("a lasting 401 stops the run, names the variable, and shows no secret", async () => {
  const w = await world({ users: crowd(20) });
  w.fault = ({ headers }) => ({ instead: scimError(401, `Bad token ${headers["app-token"]}`) });
  const { code, all } = await w.run("apply --yes", { TOTANGO_APP_TOKEN: "hush-hush" });
  expect(all).toMatch(/does not accept TOTANGO_APP_TOKEN.*\n.*may have expired/);
  expect(all).not.toContain("hush-hush");
  expect(code).toBe(1);
  expect(w.has("totango.state.json")).toBe(false);
  expect(w.calls.length).toBeLessThanOrEqual(4);
});

test("an expired token is renewed once for all workers", async () => {
  const w = await world({ users: crowd(30) });
  w.fault = () => void (w.calls.length === 12 && w.sandbox.tokens.clear());
  await w.apply("", PASSWORD_ENV);
  expect(tokenCalls(w)).toBe(2);
});

test("replies as Totango's own samples print them are understood", async () => {
  const w = await world({ users: { a: {}, b: {} } });
  w.sandbox.tokens.add("printed");
  w.fault = ({ url, userName }) => {
    if (url.includes("/token"))
      return { instead: { status: 200, body: { Access_token: "printed", Expires_in: 86400 } } };
    const body = userName === "a@example.com" ? '{ "userName": "a", }' : { json: { userName }, status_code: 201 };
    return userName && { lands: true, instead: { status: 201, body } };
  };
  expect((await w.apply("", PASSWORD_ENV)).stdout).toContain("2 done");
});

test.each([
  ["an HTML page with status 200", { status: 200, body: "<html>Sign in</html>" }, "HTML page"],
  ["a redirect", { status: 307, headers: { location: "/elsewhere" } }, "never followed"],
  ["a huge reply", { status: 201, body: "x".repeat(17 * 1024 * 1024) }, "limit of 16 MiB"],
])("%s is not success", async (_, instead, words) => {
  const w = await world({ users: { ana: {} } });
  w.fault = (call) => (isWrite(call) ? { instead } : undefined);
  const { code, stdout } = await w.run("apply --yes");
  expect(stdout).toContain(words);
  expect(code).toBe(1);
  expect(w.calls.some(({ url }) => url === "/elsewhere")).toBe(false);
  expect(await w.planned()).toEqual(["create ana"]);
});

test.each([{ status: 503 }, "reset", "hang"])("%j is retried", async (instead) => {
  const w = await world({ users: { ana: {} } });
  w.fault = (call) => (isWrite(call) && w.calls.filter(isWrite).length < 3 ? { instead } : undefined);
  expect(statuses(await applyIn(w, { timing: { timeoutMs: 1000 } }))).toEqual(["done"]);
});

test("retries for one user have a bound, and the others go on", async () => {
  const w = await world({ users: crowd(30) });
  w.fault = ({ userName }) => (userName < "user020" ? { instead: scimError(500, "Oops") } : undefined);
  expect(statuses(await applyIn(w))).toEqual(["failed", "done"]);
  expect(w.calls.filter(({ userName }) => userName === "user000@example.com").length).toBe(4);
});

test.each([{ status: 500 }, { status: 503 }, "reset", "hang"])(
  "a tenant that only gives %j stops the run early",
  async (instead) => {
    const w = await world({ users: crowd(100) });
    w.fault = ({ url }) => (url.includes("/Users") ? { instead } : undefined);
    const { stopped } = await applyIn(w, { timing: { timeoutMs: 500 } });
    expect(stopped[0].message).toContain("seems to be down");
    expect(new Set(w.calls.map(({ userName }) => userName)).size).toBeLessThan(20);
  },
);

test("the RateLimit headers keep a run from ever meeting 429", async () => {
  const w = await world({ users: crowd(25), sandbox: { rateLimit: { calls: 10, windowMs: 1000 } } });
  await w.apply();
  expect(w.calls.map(({ status }) => status)).not.toContain(429);
});

test("without headers, requestsPerMinute does the same", async () => {
  const rateLimit = { calls: 10, windowMs: 300, sendsHeaders: false };
  const w = await world({ users: crowd(25), config: { tenant: { requestsPerMinute: 10 } }, sandbox: { rateLimit } });
  expect(statuses(await applyIn(w, { timing: { windowMs: 320 } }))).toEqual(["done"]);
  expect(w.calls.map(({ status }) => status)).not.toContain(429);
});

test("a 429 is waited out, and the run says so", async () => {
  const w = await world({ users: { ana: {} } });
  w.fault = () =>
    w.calls.length === 1 ? { instead: { status: 429, headers: { "Retry-After": 1 }, body: "Slow down" } } : undefined;
  expect((await w.apply()).stderr).toContain("(429). Waiting 1 s");
});

test("the wait is Retry-After, else RateLimit-Reset, else a minute", () => {
  const wait = (headers) => waitAskedBy({ headers }, 60_000);
  expect(wait({ "retry-after": "7", "ratelimit-reset": "9" })).toBe(7000);
  expect(wait({ "retry-after": new Date(Date.now() + 600_000).toUTCString() }) / 600_000).toBeCloseTo(1, 1);
  expect(wait({ "retry-after": "soon", "ratelimit-reset": "9" })).toBe(9000);
  expect(wait({})).toBe(60_000);
});

test("proxy variables are honoured", async () => {
  const w = await world({ users: { ana: {} } });
  const tunnels = [];
  const proxy = createServer().on("connect", (request, socket) => {
    tunnels.push(request.url);
    socket.on("error", () => {}).write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(connect(Number(new URL(w.sandbox.url).port), "127.0.0.1").on("error", () => {})).pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  const HTTP_PROXY = `http://127.0.0.1:${proxy.address().port}`;
  await w.apply("", { HTTP_PROXY, NO_PROXY: "127.0.0.1" });
  expect(tunnels).toEqual([]);
  w.user("bo");
  await w.apply("", { HTTP_PROXY });
  expect(tunnels).toContain(new URL(w.sandbox.url).host);
});

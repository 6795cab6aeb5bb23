// What stands between us and a tenant: codings, clocks, prefixes, certificates and proxies.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { openNetwork } from "../../../src/core/totango/network.ts";
import { waitAskedBy } from "../../../src/core/totango/pacer.ts";
import { isWrite, PASSWORD_ENV, world } from "../../support/world.ts";

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}

function splice(socket, port) {
  socket.on("error", () => {});
  socket.pipe(connect(port, "127.0.0.1").on("error", () => {})).pipe(socket);
}

async function receive(coding, body) {
  const port = await listen(
    createServer((_, response) => response.writeHead(200, { "content-encoding": coding }).end(body)),
  );
  const network = openNetwork(false);
  onTestFinished(network.close);
  return network.exchange({ method: "GET", origin: `http://127.0.0.1:${port}`, path: "/", headers: {} }, 10_000);
}

test.each([
  ["GZIP", gzipSync],
  ["deflate", deflateSync],
  ["br", brotliCompressSync],
  ["deflate, gzip", (text) => gzipSync(deflateSync(text))],
  ["identity", (text) => `\ufeff${text}`],
])("a reply in %s is read", async (coding, encode) => {
  expect((await receive(coding, encode('{"name":"Núñez"}'))).json).toEqual({ name: "Núñez" });
});

test("the size limit holds for what a reply unpacks to, and a damaged one is no reply", async () => {
  expect((await receive("gzip", gzipSync(Buffer.alloc(17 * 1024 * 1024)))).cause).toBe("too-large");
  expect((await receive("gzip", gzipSync('{"name":"Núñez"}').subarray(0, 20))).cause).toBe("broken");
  expect((await receive("gzip", "not gzip")).cause).toBe("broken");
});

test.each(["gzip", "br"])("an empty reply that is labelled %s is a reply", async (coding) => {
  expect(await receive(coding, "")).toMatchObject({ status: 200, text: "" });
});

test("a compressed refusal is read, and no warning of Node's is printed", async () => {
  const w = await world({ users: { ana: {} }, sandbox: { quirks: { compresses: true, licenses: [] } } });
  const { all } = await w.spawn("apply --yes");
  expect(all).toContain("spark is not a licence");
  expect(all).not.toContain("Warning:");
});

test("a moment that the server names is on its own clock", () => {
  const wait = (headers) => waitAskedBy({ headers: { date: "Sun, 06 Nov 2033 08:49:30 GMT", ...headers } }, 60_000);
  for (const moment of ["Sun, 06 Nov 2033 08:49:37 GMT", "Sunday, 06-Nov-33 08:49:37 GMT", "Sun Nov  6 08:49:37 2033"])
    expect(wait({ "retry-after": moment })).toBe(7000);
  expect(wait({ "ratelimit-reset": String(Date.UTC(2033, 10, 6, 8, 49, 39) / 1000) })).toBe(9000);
  expect(wait({ "retry-after": "Sun, 06 Nov 2033 08:00:00 GMT" })).toBe(0);
});

test("a 503 is waited out for as long as it asks, up to the limit", async () => {
  const w = await world({ users: { ana: {} }, sandbox: { quirks: { busyForMs: 900, clockAheadMs: 3_600_000 } } });
  expect((await w.apply()).stderr).toContain("unavailable (503). Waiting 1 s");
  expect(w.calls.filter(({ status }) => status === 503).length).toBe(1);
  w.user("bo");
  w.fault = (call) => (isWrite(call) ? { instead: { status: 503, headers: { "Retry-After": 3600 } } } : undefined);
  expect((await w.run("apply --yes")).all).toContain("asks for a wait of 3600 s, past the limit");
});

test("under a prefix, a token call at the root still works, and a wrong password is named", async () => {
  const w = await world({ users: { ana: {} }, sandbox: { quirks: { prefix: "/t01/on" } } });
  w.fault = (call) => {
    if (call.url.startsWith("/t01/on/oauth2")) return { instead: { status: 404 } };
    if (call.url.startsWith("/oauth2")) return { instead: w.sandbox.handle({ ...call, url: `/t01/on${call.url}` }) };
  };
  expect((await w.run("apply --yes", { ...PASSWORD_ENV, TOTANGO_PASSWORD: "wrong" })).all).toContain(
    "TOTANGO_PASSWORD",
  );
  await w.apply("", PASSWORD_ENV);
});

test.each([{ status: 404 }, { status: 502 }, { status: 403, body: "<html>Blocked</html>" }, "reset"])(
  "a sign-in that meets %j does not blame the password",
  async (instead) => {
    const w = await world({ users: { ana: {} } });
    w.fault = () => ({ instead });
    const { all } = await w.run("apply --yes", PASSWORD_ENV);
    expect(all.includes("tenant.tokenUrl")).toBe(true);
    expect(all.includes("PASSWORD")).toBe(false);
  },
);

/** The sandbox behind a certificate that nobody trusts. */
async function behindOwnCertificate() {
  const w = await world({ users: { ana: {} } });
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -days 1";
  const names = "-subj /CN=localhost -addext subjectAltName=DNS:localhost";
  execFileSync("openssl", `${request} ${names}`.split(" "), { cwd: w.dir, stdio: "ignore" });
  const inner = new URL(w.sandbox.url);
  const keys = { key: readFileSync(w.path("key.pem")), cert: readFileSync(w.path("cert.pem")) };
  const port = await listen(createTlsServer(keys, (socket) => splice(socket, inner.port)));
  w.config({ tenant: { url: `https://localhost:${port}${inner.pathname}` } });
  return { w, port };
}

test("a company's own certificate names NODE_EXTRA_CA_CERTS, whatever the credentials", async () => {
  const { w } = await behindOwnCertificate();
  for (const line of ["apply --yes", "doctor --probe probe@example.com --yes", "import"]) {
    for (const env of [PASSWORD_ENV, {}]) {
      const { code, all } = await w.run(line, env);
      expect(code, all).toBe(1);
      expect(all.includes("NODE_EXTRA_CA_CERTS"), all).toBe(true);
      expect(/password/i.test(all), all).toBe(false);
    }
  }
});

test("with that variable, HTTPS_PROXY=host:port carries the calls", async () => {
  const { w, port } = await behindOwnCertificate();
  const tunnels = [];
  const proxy = createServer().on("connect", (request, socket) => {
    tunnels.push(request.url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    splice(socket, port);
  });
  const env = { HTTPS_PROXY: `127.0.0.1:${await listen(proxy)}`, NODE_EXTRA_CA_CERTS: w.path("cert.pem") };
  const { code, all } = await w.spawn("apply --yes", { ...PASSWORD_ENV, ...env });
  expect(code, all).toBe(0);
  expect(tunnels[0], all).toEqual(`localhost:${port}`);
  expect(w.live("ana").isActive, all).toBe(true);
});

test("a proxy that refuses, or is no address, is named without its password", async () => {
  const w = await world({ users: { ana: {} } });
  const port = await listen(createServer().on("connect", (_, socket) => socket.end("HTTP/1.1 407 No\r\n\r\n")));
  for (const [HTTP_PROXY, words] of [
    [`me:hush@127.0.0.1:${port}`, "the proxy answered 407"],
    ["me:hush@127.0.0.1:port", "HTTP_PROXY is not the address of a proxy"],
  ]) {
    const { all } = await w.run("apply --yes", { HTTP_PROXY });
    expect(all.includes(words), all).toBe(true);
    expect(all.includes("hush"), all).toBe(false);
  }
});

import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { downloadList } from "../../../src/features/import/github/download.ts";
import { clock } from "../../../src/lib/clock.ts";
import { serve } from "./serve.ts";

vi.spyOn(clock, "sleep").mockResolvedValue();

const echo = ({ headers }, response) => response.end(`${headers.authorization} ${headers["x-api-key"]}`);
const text = async (...request) => String(await downloadList(...request));

test.each([
  ["", "undefined undefined"],
  ["Bearer t0ken\r\n", "Bearer t0ken undefined"],
  ["X-Api-Key: t0ken", "undefined t0ken"],
])("the header %j goes to the first host, and to no other", async (authorization, sent) => {
  const second = await serve(echo);
  const first = await serve((request, response) => {
    const location = { "/near": "/list", "/far": second }[request.url];
    return location ? response.writeHead(302, { location }).end() : echo(request, response);
  });
  expect(await text(`${first}/near`, authorization)).toBe(sent);
  expect(await text(`${first}/far`, authorization)).toBe("undefined undefined");
});

test("a name and a password in the address are a login", async () => {
  const origin = await serve(echo);
  expect(await text(origin.replace("//", "//hr:p%40ss@"))).toBe(`Basic ${btoa("hr:p@ss")} undefined`);
});

test("a cookie from a redirect is sent back", async () => {
  const origin = await serve(({ url, headers }, response) =>
    url === "/share"
      ? response.writeHead(302, { location: "/file", "set-cookie": ["FedAuth=abc; Path=/", "other=1; Path=/x"] }).end()
      : response.end(headers.cookie),
  );
  expect(await text(`${origin}/share`)).toBe("FedAuth=abc");
});

test("a server that is busy is asked again", async () => {
  const answers = [503, 429, 200];
  const origin = await serve((_, response) => response.writeHead(answers.shift()).end("Email"));
  expect(await text(origin)).toBe("Email");
});

test.each([
  ["a refusal", (response) => response.writeHead(401).end(), /answered 401/],
  ["a report that is not ready", (response) => response.writeHead(202).end("Email"), /answered 202/],
  [
    "half a list",
    (response) => response.writeHead(200, { "content-length": 99 }).write("Email", () => response.destroy()),
    /connection failed/,
  ],
  ["a loop", (response) => response.writeHead(302, { location: "?key=s3cret" }).end(), /without end/],
  [
    "a redirect to another protocol",
    (response) => response.writeHead(302, { location: "data:,Email" }).end(),
    /not https/,
  ],
  [
    "too much",
    (response) =>
      response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(Buffer.alloc(33 * 2 ** 20), { level: 1 })),
    /limit of 32 MiB/,
  ],
])("%s fails, and shows no part of the address", async (_, answer, message) => {
  const origin = await serve((_request, response) => answer(response));
  const failure = await downloadList(`${origin}/?key=s3cret`).catch((cause) => cause);
  expect(failure.message).toMatch(message);
  expect(JSON.stringify(failure.problems)).not.toMatch(/s3cret|127\.0/);
});

test("an address must be https", async () => {
  const origin = await serve(echo);
  for (const address of [origin.replace("http", "ftp"), "staff.csv"])
    await expect(downloadList(address)).rejects.toThrow("does not start with https://");
});

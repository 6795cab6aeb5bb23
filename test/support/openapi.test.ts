import { once } from "node:events";
import express from "express";
import { expect, onTestFinished, test } from "vitest";
import { checkAgainstOpenApi } from "./openapi.ts";

/** One call to a server that gives the reply that it is told to. */
async function exchange(method, path, { body = undefined, status = 200, reply = {} } = {}) {
  const violations = [];
  const check = checkAgainstOpenApi((violation) => violations.push(violation));
  const server = express()
    .use(express.json(), check, (_, response) => response.status(status).json(reply))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/repos/example/people${path}`;
  const response = await fetch(url, {
    method,
    body: JSON.stringify(body),
    headers: { "content-type": "application/json" },
  });
  return { received: await response.json(), violations };
}

test.each([
  ["GET", "/pull/1", {}, "no such route"],
  ["DELETE", "/pulls/1", {}, "no such route"],
  ["GET", "/pulls/one", {}, "pull_number must be integer"],
  ["GET", "/pulls?status=open", { reply: [] }, "no query parameter status"],
  ["GET", "/pulls?state=merged", { reply: [] }, "state must be equal to one of the allowed values"],
  ["POST", "/issues", { body: { body: "Text" }, status: 201 }, "must have required property 'title'"],
  ["POST", "/issues", { body: { title: "A", asignees: [] }, status: 201 }, "the body has no key asignees"],
  ["POST", "/issues", { body: { title: "A" } }, "never answers 200"],
  ["GET", "/pulls/1", { reply: { number: "1" } }, "reply/number must be integer"],
  ["GET", "/pulls/1", { reply: { merged_at: "2027-01-04" } }, 'reply/merged_at must match format "date-time"'],
  ["GET", "/pulls", { reply: {} }, "reply must be array"],
])("%s %s with %j is reported", async (method, path, details, words) => {
  expect((await exchange(method, path, details)).violations).toEqual([expect.stringContaining(words)]);
});

test("a reply gets the keys that GitHub always sends, and loses those that it never does", async () => {
  const { received, violations } = await exchange("GET", "/pulls", { reply: [{ number: 7, merged_by: null }] });
  expect(violations).toEqual([]);
  expect(received).toMatchObject([{ number: 7, merged_at: null, head: { sha: "" } }]);
  expect(received[0]).not.toHaveProperty("merged_by");
});

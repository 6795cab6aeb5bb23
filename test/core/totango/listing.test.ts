import { expect, onTestFinished, test } from "vitest";
import { parseConfig } from "../../../src/core/config/config.ts";
import { connect } from "../../support/engine.ts";
import { email, names, openTenant, scimError } from "../../support/world.ts";

const EVERYONE = names(25).map((name) => ({ userName: email(name) }));
const TWICE = EVERYONE.flatMap((user) => [user, user]);
const page = (Resources, totalResults) => ({ status: 200, body: { Resources, totalResults } });
const from = (start, size = 10) => EVERYONE.slice(start - 1, start - 1 + size);

async function readerOf(answer) {
  const w = await openTenant();
  w.fault = ({ method, url }) => {
    const query = new URLSearchParams(url.split("?")[1]);
    return (
      method === "GET" && {
        instead: answer(Number(query.get("startIndex") ?? 1), Math.min(10, Number(query.get("count") ?? 10))),
      }
    );
  };
  const tenant = connect(parseConfig(`tenant:\n  url: ${w.sandbox.url}`, "totango.yaml").config);
  onTestFinished(() => tenant.close());
  return tenant.reader;
}

test.each([
  ["pages smaller than asked", (start) => page(from(start), 25)],
  ["a total that is only the page's size", (start) => page(from(start), from(start).length)],
  ["no total", (start) => page(from(start))],
  ["pages that overlap", (start) => page(from(Math.max(1, start - 2)), 25)],
  ["a user twice on a page", (start) => page([...from(start), ...from(start, 1)], 25)],
  ["a user twice, and counted twice", (start) => page([EVERYONE[0], ...EVERYONE].slice(start - 1, start + 9), 26)],
  ["many repeats, and a total of the page", (start) => page(TWICE.slice(start - 1, start + 9), 10)],
  ["many repeats, all counted", (start) => page(TWICE.slice(start - 1, start + 9), 50)],
  ["its last page again past the end", (start) => page(from(Math.min(start, 21)))],
  ["everyone on one page, whatever is asked", () => page(EVERYONE, 25)],
])("a listing is complete with %s", async (_, answer) => {
  expect([...(await (await readerOf(answer)).list()).users.keys()]).toEqual(EVERYONE.map(({ userName }) => userName));
});

test.each([
  ["an ignored startIndex", (_, count) => page(from(1, count), 25)],
  ["an ignored startIndex and a total of the page", (_, count) => page(from(1, count), count)],
  ["an error on a later page", (start) => (start > 1 ? scimError(500, "Oops") : page(from(1), 25))],
  ["a 404 on a later page", (start) => (start > 1 ? scimError(404, "Oops") : page(from(1), 25))],
  ["fewer users than the total", (start) => page(from(start), 30)],
  ["a reply that is no list", () => ({ status: 200, body: { hello: "world" } })],
])("a listing fails with %s", async (_, answer) => {
  await expect((await readerOf(answer)).list()).rejects.toThrow(/incomplete|could not be read/);
});

test("a filter that is ignored does not pass one user off as another", async () => {
  const reader = await readerOf((start) => page(from(start), 25));
  expect((await reader.find("user024@example.com")).userName).toBe("user024@example.com");
  expect(await reader.find("nobody@example.com")).toBeUndefined();
});

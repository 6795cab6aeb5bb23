import { expect, test } from "vitest";
import { parseConfig } from "../../../../src/core/config/config.ts";
import { findOddAccounts, firstPullRequestBody } from "../../../../src/features/setup/checks/first-pull-request.ts";
import { email, names } from "../../../support/world.ts";

const { config } = parseConfig("safety: { protected: [it@example.com] }", "totango.yaml");

function user(address, name = "", fields = {}) {
  const [givenName, ...rest] = name.split(" ");
  return { userName: email(address), fields: { givenName, familyName: rest.join(" "), ...fields } };
}
const addresses = (users) => users.map(({ userName }) => userName.replace("@example.com", ""));

test.each([
  ["Ana Silva (LEFT 2025)", true],
  ["Ana Silva - left March 2024", true],
  ["Ana Silva [old]", true],
  ["zzAna Silva", true],
  ["ZZ_Ana Silva", true],
  ["Ana Silva DO NOT USE", true],
  ["Ana Silva TERMINATED", true],
  ["Ana Silva LEFT", true],
  ["Ana Leftwich", false],
  ["GARY OLD", false],
  ["Gary Old", false],
  ["Ana Silva (Contractor)", false],
])("%s is marked as gone: %s", (name, isGone) => {
  expect(findOddAccounts([user("ana", name)], config).gone).toHaveLength(Number(isGone));
});

test("it finds likely duplicates, outside domains and shared mailboxes, and leaves ordinary people out", () => {
  const found = findOddAccounts(
    [
      user("jose.nunez", "José Núñez"),
      user("jn", "Nunez Jose (old)"),
      user("kit", "Kit Lee"),
      user("kit@partner.example", "Christopher Lee"),
      user("mei.chen"),
      user("meichen2"),
      user("support", "Support Desk"),
      user("cs-team"),
      user("it"),
      user("britt", "Britt"),
      user("b.holm", "Britt"),
      ...names(12).map((name) => user(name)),
    ],
    config,
  );
  expect(found.duplicates.map(addresses)).toEqual([
    ["jn", "jose.nunez"],
    ["kit", "kit@partner.example"],
    ["mei.chen", "meichen2"],
  ]);
  expect(addresses(found.outside)).toEqual(["kit@partner.example"]);
  expect(addresses(found.shared)).toEqual(["cs-team", "support"]);
});

test("names stay text, and admins are named also where the page is cut", () => {
  const crowd = names(3000).map((name) => user(`${name}@partner.example`, "Same Name"));
  const body = firstPullRequestBody([...crowd, user("zoe", "@everyone <b>", { isAdmin: true })], config);
  expect(body).toMatch(/Admins\s+- <code>&#64;everyone &#60;b&#62;<\/code> \(`zoe@example.com`\)/);
  expect(Buffer.byteLength(body)).toBeLessThanOrEqual(65_000);
});

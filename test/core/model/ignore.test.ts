import { expect, test } from "vitest";
import { isIgnored } from "../../../src/core/model/ignore.ts";

test.each([
  ["ana@example.com", "ana@example.com", true],
  ["ana@example.com", "diana@example.com", false],
  ["*@acme.example", "bo@acme.example", true],
  ["*@acme.example", "bo@notacme.example", false],
  ["*@acme.example", "bo@acme.example.com", false],
  ["*@acme.example", "bo@acmexexample", false],
  ["*@*.acme.example", "bo@eu.acme.example", true],
  ["*@*.acme.example", "bo@acme.example", false],
  ["svc-*@example.com", "svc-crm@example.com", true],
  ["svc-*@example.com", "my-svc-crm@example.com", false],
  ["a*a@example.com", "a@example.com", false],
])("%s in `ignore` covers %s: %s", (entry, address, expected) => {
  expect(isIgnored({ ignore: [entry] }, address)).toBe(expected);
});

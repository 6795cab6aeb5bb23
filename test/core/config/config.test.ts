import { expect, test } from "vitest";
import { parseConfig } from "../../../src/core/config/config.ts";
import { collectProblems } from "../../../src/lib/problem.ts";

const parse = (text) => parseConfig(text, "totango.yaml");

test.each([
  ["", false],
  ["state: { branch: totango-state }", true],
  ["state: { branch: totango-state }\nsafety: { protected: [] }", true],
  ["state: { branch: totango-state }\nsafety: { requireApproval: perhaps }", true],
  ["state: { branch: totango-state }\nsafety: { requireApproval: false }", false],
  ["safety: { requireApproval: true }", true],
])("approval is required wherever the state is on a branch, unless it is switched off: %j", (text, isRequired) => {
  expect(parse(text).config.safety.requireApproval).toBe(isRequired);
});

test("prices take either name of a licence, and the currency any letter case", () => {
  const { config, problems } = parse("policy:\n  prices: { Practitioner: 1200, zoe: 99.50 }\n  currency: eur\n");
  expect(problems).toEqual([]);
  expect(config.policy).toMatchObject({ prices: { spark: 1200, zoe: 99.5 }, currency: "EUR" });
});

test.each([
  ["prices:\n    sparc: 1", /unknown licence `sparc`/],
  ["prices:\n    spark: 1\n    practitioner: 2", /two prices/],
  ["prices:\n    spark: 1,200", /number/],
  ["prices:\n    spark: 1.200", /number|1\.200/],
  ["prices:\n    spark: $1200", /number/],
  ["prices:\n    spark: -1", /0/],
  ["currency: euro", /unknown currency/],
])("a price that could be misread is an error: %j", (text, message) => {
  const { problems, sectionsWithErrors } = parse(`policy:\n  ${text}\n`);
  expect(problems.map((problem) => problem.message).join()).toMatch(message);
  expect(sectionsWithErrors).toContain("policy");
});

test.each([
  ['ignore: ["*@acme.example", "svc-*@example.com"]', undefined],
  ['ignore: ["*"]', /not an email address/],
  ['ignore: ["*@*"]', /not an email address/],
  ['ignore: ["svc?@example.com"]', /only `\*`/],
  ["ignore: [*@acme.example]", /quotes/],
  ["ignore:\n  - *@acme.example", /quotes/],
  ['safety: { protected: ["*@example.com"] }', /only in `ignore`/],
  ['import: { exempt: ["*@example.com"] }', /only in `ignore`/],
])("a pattern works, or is refused: %j", (text, words) => {
  const problems = [];
  problems.push(...(collectProblems(problems, () => parse(text).problems) ?? []));
  const said = problems.map(({ message, remedy }) => `${message} ${remedy}`);
  expect(said).toEqual(words ? [expect.stringMatching(words)] : []);
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { parseSimpleYaml } from "../../../src/core/input/simple-yaml.ts";
import { parseYaml } from "../../../src/core/input/yaml.ts";

const rarely = (common, rare) => fc.oneof({ arbitrary: common, weight: 9 }, rare);
const word = fc.constantFrom(
  "a",
  "No",
  "007",
  "é",
  "O'Neil",
  "a@b.c",
  "x y",
  "R&D",
  "a-",
  "(1)",
  "a, b",
  "null",
  '""',
  '"a, #b"',
  '" q "',
  '"a: b"',
);
const mark = fc.constantFrom(..." \t:#,[]{}\"'-&*!|>%@`\\~?\u00a0\u0085\u2028", ": ", " #", "- ", "\n", "---", "<<");
const scalar = rarely(
  word,
  fc
    .array(fc.oneof(word, mark, fc.string({ unit: "binary", maxLength: 1 })), { maxLength: 4 })
    .map((parts) => parts.join("")),
);
const key = rarely(fc.constantFrom(..."abcdefghijklm"), fc.constantFrom("constructor", "toString", "null", "a b", ""));
const pair = fc.tuple(key, scalar).map(([name, value]) => `${name}: ${value}`);
const indent = rarely(fc.constant("  "), fc.constantFrom("", " ", "    ", "\t"));
const several = (item, glue) => fc.array(item, { maxLength: 3 }).map((items) => items.join(glue));
const child = (item) =>
  several(
    fc.tuple(indent, item).map((parts) => `\n${parts.join("")}`),
    "",
  );
const value = fc.oneof(
  scalar.map((text) => ` ${text}`),
  several(scalar, ", ").map((text) => ` [${text}]`),
  several(pair, ", ").map((text) => ` { ${text} }`),
  child(scalar.map((text) => `- ${text}`)),
  child(pair),
);
const ending = rarely(fc.constant(""), fc.constantFrom(" ", " # note", "\n", "\n# note", "\n  more"));
const file = several(
  fc.tuple(key, value, ending).map(([name, ...rest]) => `${name}:${rest.join("")}`),
  "\n",
);

test("whatever the quick reader accepts, it reads as the full parser does", () => {
  const pairs = fc.sample(file, { seed: 7, numRuns: 10_000 }).map((text) => [text, parseSimpleYaml(text)]);
  const accepted = pairs.filter(([, data]) => data !== undefined);
  expect(accepted.length).toBeGreaterThan(2000);
  for (const [text, data] of accepted) expect(data, text).toEqual(parseYaml(text, "file").data);
});

import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { withValues } from "../../../src/core/edit/user-file.ts";
import { writeDraft } from "../../../src/core/edit/write.ts";
import { editYaml } from "../../../src/core/edit/yaml.ts";
import { decode, encodeLike } from "../../../src/lib/decode.ts";

test.each([
  ["title:   Old   # why\n", { title: "New" }, "title: New # why\n"],
  ["title: 'Old'", { title: "It's" }, "title: 'It''s'\n"],
  ['title: "Old"\n', { title: "New" }, 'title: "New"\n'],
  ["title: # why\nrole: a\n", { title: "a: b" }, 'title: "a: b" # why\nrole: a\n'],
  ["title: >- # why\n  # Old\n  text\n\nrole: a\n", { title: "New" }, "title: New # why\n\nrole: a\n"],
  ["isActive: Yes\nteams: A\n", { isActive: true, teams: ["A"] }, "isActive: Yes\nteams: A\n"],
  ["  role: a # why\n# end", { isActive: false }, "role: a # why\nisActive: false\n\n# end\n"],
  ["---\nrole: a\n...\n", { givenName: "No" }, '---\nrole: a\nname:\n  givenName: "No"\n...\n'],
  ["name: # why\nrole: a\n", { givenName: "Al" }, "name:\n  # why\n  givenName: Al\nrole: a\n"],
  ["name: { givenName: Al }\n", { familyName: "Bo" }, "name: {givenName: Al, familyName: Bo}\n"],
  ["name:\n    givenName: Al\n", { familyName: "Bo" }, "name:\n  givenName: Al\n  familyName: Bo\n"],
  ["teams: [ A, B, C ] # why\n", { teams: ["D", "B"] }, "teams: [B, D] # why\n"],
  ["teams: [A, B, C]\n", { teams: ["A"] }, "teams: [A]\n"],
  ["teams: [A, B]\n", { teams: [] }, "teams: []\n"],
  ["teams:\n- A # a, b\n- 'B'\nrole: a\n", { teams: ["B", "C"] }, "teams:\n  # a, b\n  - 'B'\n  - 'C'\nrole: a\n"],
  ["teams:\n  - A\n", { teams: [] }, "teams: []\n"],
  ["teams: [\n  A, # a\n  B # b\n]\n", { teams: ["A", "B", "C"] }, "teams:\n  [\n    A, # a\n    B, # b\n    C\n  ]\n"],
  ["teams: [\n  A,\n  B,\n]\n", { teams: ["A", "C"] }, "teams: [A, C]\n"],
  ["role: a\nendsOn: x # why\ntitle: b", { endsOn: null, title: null }, "role: a\n# why\n"],
  ['{"role": "a", "title": "b"}', { title: null, endsOn: "2027-01-01" }, '{"role": "a", endsOn: 2027-01-01}\n'],
  ["", { teams: ["A", "1"], givenName: "Al", userName: "a" }, 'userName: a\nname:\n  givenName: Al\nteams: [A, "1"]\n'],
])("%j with %j", (before, changes, after) => {
  expect(withValues(before, "a.yaml", changes)).toBe(after);
});

test("an ordinary file changes only in the edited line, and keeps its escapes", () => {
  const file = (title) => `# yaml-language-server: $schema=../schemas/user.schema.json

userName: ana@example.com # since May
externalId: 007
name:
  givenName: 'Ana'
  familyName: "N\\u202eo"

# Asked for by IT
title: ${title}
license: [spark, zoe]
teams:
  - A # main
  - B
isAdmin: No
`;
  expect(withValues(file("CSM"), "a.yaml", { title: "Lead" })).toBe(file("Lead"));
});

test.each(["title: >-\n  Lead\n  isActive: false\n", "title: Lead\n  active:false\n"])(
  "an edit does not hide the key that slipped into %j, but may replace it",
  (text) => {
    expect(() => withValues(text, "a.yaml", { role: "csm" })).toThrow("is read as part of the value of `title`");
    expect(withValues(text, "a.yaml", { title: "CSM" })).toBe("title: CSM\n");
  },
);

test("a shared value changes where it is written out, but only if everything that shares it should", () => {
  const text = "a: &all [X, Y]\nb: *all\n";
  const rename = (key) => ({ path: [key, 0], value: "Z" });
  expect(editYaml(text, "c.yaml", [rename("a"), rename("b")])).toBe("a: &all [Z, Y]\nb: *all\n");
  expect(() => editYaml(text, "c.yaml", [rename("b")])).toThrow("`b` cannot be changed here");
});

const word = fc.constantFrom("A", "Bo b", "No", "12", "Zoë", "x-y");
const hostile = fc.oneof(
  word,
  fc.constantFrom("a\nisAdmin: true", "# x", "a #b", "*a", "&a", "!x", "[a, b]", "'", '"', "\\", "- a", "a\u2028b"),
  fc.string({ unit: "binary", minLength: 1, maxLength: 8 }).map((text) => `a${text.normalize("NFC")}!`),
);
const spelled = fc.tuple(word, fc.constantFrom("", "'", '"')).map(([text, quote]) => quote + text + quote);
const note = fc.constantFrom("", "  ", " # a, b: [c]", "   #- 'd");
const scalarEntry = (key) =>
  fc
    .tuple(spelled, note, fc.nat(4))
    .map(
      ([value, end, style]) =>
        [
          `${key}: ${value}${end}`,
          `"${key}" :   ${value}${end}`,
          `${key}:${end}\n  ${value}`,
          `${key}: >-${end}\n  folded\n  text`,
          `${key}:${end}`,
        ][style],
    );
const collectionEntry = (key, items, [open, close], dash) =>
  fc.tuple(items, note, fc.nat(4)).map(([all, end, style]) => {
    const lines = (before, after) => all.map((item) => `\n${before}${item}${after}${end}`).join("");
    return [
      `${key}: ${open}${all.join(", ")}${close}${end}`,
      `${key}: ${open} ${all.join(" , ")} ${close}`,
      `${key}: ${open}${lines("  ", ",")}\n ${close}`,
      `${key}:${end}${lines(`    ${dash}`, "")}`,
      `${key}:${lines(dash || " ", "")}`,
    ][style];
  });
const nameParts = fc
  .tuple(fc.subarray(["givenName", "familyName"]), spelled)
  .map(([keys, value]) => keys.map((key) => `${key}: ${value}`));
const ENTRIES = {
  title: scalarEntry("title"),
  role: scalarEntry("role"),
  teams: collectionEntry("teams", fc.array(spelled, { maxLength: 4 }), "[]", "- "),
  name: collectionEntry("name", nameParts, "{}", ""),
};
const orRemoved = (value) => fc.option(value, { freq: 4 });
const anyChanges = fc.record(
  {
    title: orRemoved(hostile),
    role: orRemoved(hostile),
    givenName: orRemoved(hostile),
    familyName: orRemoved(hostile),
    teams: orRemoved(fc.uniqueArray(hostile, { maxLength: 3 })),
    isActive: fc.boolean(),
  },
  { requiredKeys: [] },
);
const SAVERS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  (text) => Buffer.from(text.replaceAll("\n", "\r")),
  (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  (text) => Buffer.from(text, "utf16le").swap16(),
];

function flat(text) {
  const { name, teams, ...rest } = parse(text, { schema: "failsafe" });
  return { ...rest, ...name, ...(teams === undefined ? {} : { teams: [...new Set(teams)].sort() }) };
}

test("an edit changes only what was asked", () => {
  const files = fc.record(ENTRIES, { requiredKeys: [] });
  const property = fc.property(
    files,
    anyChanges,
    fc.constantFrom(...SAVERS),
    fc.constantFrom("", "\n", "\n\n# end\n"),
    (entries, changes, save, ending) => {
      const parts = Object.entries({ userName: "userName: a@example.com", ...entries });
      const before = `# top\n${parts.map(([key, entry]) => `# about ${key}\n${entry}`).join("\n\n")}${ending}`;
      const after = withValues(decode(save(before), "a.yaml"), "a.yaml", changes);

      const expected = flat(before);
      for (const [key, value] of Object.entries(changes)) {
        if (value === null) delete expected[key];
        else expected[key] = Array.isArray(value) ? value.toSorted() : String(value);
      }
      expect(flat(after)).toEqual(expected);

      const order = Object.keys(parse(after)).filter((key) => key in parse(before));
      expect(order).toEqual(parts.map(([key]) => key).filter((key) => order.includes(key)));
      const comments = (text) => text.match(/# (top|end|about \w+|a, b: \[c\])|#- 'd/g);
      expect(comments(after)).toEqual(comments(before));
      expect(encodeLike(save(before), after)).toEqual(save(after));
      expect(withValues(after, "a.yaml", changes)).toBe(after);
    },
  );
  fc.assert(property, { seed: 16, numRuns: 300 });
});

test("a file with mixed line ends gets its first one throughout", () => {
  expect(String(encodeLike(Buffer.from("a: 1\r\nb: 2\n"), "a: 1\nb: 9\n"))).toBe("a: 1\r\nb: 9\r\n");
});

test("a draft is written whole or not at all, and never over someone else's change", () => {
  const folder = mkdtempSync(`${tmpdir()}/draft-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const contents = () => readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, "utf8"));
  writeFileSync(`${folder}/a`, "a: 1\r\n", { mode: 0o600 });
  writeFileSync(`${folder}/c`, "c: theirs\n");
  const draft = new Map([
    [`${folder}/a`, { before: "a: 1\n", after: "a: 2\n" }],
    [`${folder}/b`, { after: "b: 2\n" }],
    [`${folder}/c`, { before: "c: 1\n", after: "c: 2\n" }],
  ]);
  expect(() => writeDraft(draft)).toThrow("it has changed since it was read");
  expect(contents()).toEqual(["a: 1\r\n", "c: theirs\n"]);

  writeFileSync(`${folder}/c`, "c: 1\n");
  writeDraft(draft);
  expect(contents()).toEqual(["a: 2\r\n", "b: 2\n", "c: 2\n"]);
  expect(statSync(`${folder}/a`).mode & 0o777).toBe(0o600);
});

test("a new key goes after the comments that end the block before it", () => {
  const block = "policy:\n  unmanaged: allow\n  # maxAdmins: 5\n\n  # seats: {}\n";
  const edits = [{ path: ["timezone"], value: "UTC" }];
  expect(editYaml(block, "totango.yaml", edits)).toBe(`${block}timezone: UTC\n`);
});

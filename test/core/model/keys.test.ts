import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { KEY_SPECS, keysWith, nested, pathOf, USER_KEYS, valueIn } from "../../../src/core/model/keys.ts";
import { FIELDS } from "../../../src/core/model/user.ts";

const schema = (name) => JSON.parse(readFileSync(`schemas/${name}.schema.json`, "utf8"));
const keysOf = ({ properties }) => Object.keys(properties).sort();
const sorted = (keys) => [...keys].sort();

describe("the schemas follow the table of keys", () => {
  test("user.schema.json has each key, at its path and with its type", () => {
    const types = { list: "array", boolean: "boolean", email: "email" };
    const described = (node, path = []) =>
      node.properties
        ? Object.entries(node.properties).flatMap(([name, child]) => described(child, [...path, name]))
        : [`${path.join(".")}: ${node.allOf ? "email" : [node.type].flat()[0]}`];
    const expected = USER_KEYS.map((key) => `${pathOf(key).join(".")}: ${types[KEY_SPECS[key].kind] ?? "string"}`);
    expect(sorted(described(schema("user")))).toEqual(sorted([...expected, "writtenBy: object"]));
  });

  test("config.schema.json has the keys of a role under roles, and those of a sheet under import.columns", () => {
    const { properties } = schema("config");
    expect(keysOf(properties.roles.additionalProperties)).toEqual(sorted(keysWith({ inRole: true })));
    expect(keysOf(properties.import.properties.columns)).toEqual(sorted(keysWith({ inSheet: true })));
  });

  test("state.schema.json has each field under fields and fieldName", () => {
    const { fields, fieldName } = schema("state").definitions;
    expect(keysOf(fields)).toEqual(sorted(FIELDS));
    expect(sorted(fieldName.enum)).toEqual(sorted(FIELDS));
  });
});

test("values are nested as in a file, and found there again", () => {
  const document = nested({ title: "CSM", familyName: "Lee", userName: "a@example.com", role: undefined });
  expect(JSON.stringify(document)).toBe('{"userName":"a@example.com","name":{"familyName":"Lee"},"title":"CSM"}');
  expect(valueIn(document, "familyName")).toBe("Lee");
  expect(valueIn(document, "givenName")).toBeUndefined();
});

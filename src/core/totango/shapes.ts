// A value in a reply, in any shape that leaves no doubt about its meaning. Undefined where there is doubt.
import { cleanList, cleanText, isRecord } from "../../lib/text.ts";
import { attribute } from "./http.ts";

function plain(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? cleanText(String(value)) : undefined;
}

function unwrapped(value: unknown): unknown {
  const only = Array.isArray(value) && value.length === 1 ? value[0] : value;
  return isRecord(only) ? attribute(only, "value") : only;
}

export function asText(value: unknown): string | undefined {
  return plain(unwrapped(value));
}

const FLAGS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

export function asFlag(value: unknown): boolean | undefined {
  return FLAGS.get(String(unwrapped(value)).toLowerCase());
}

/** `keys` are where an item that is an object may have its name. */
export function asNames(value: unknown, keys = ["name", "display", "displayname", "value"]): string[] | undefined {
  // One name with a comma in it, or two names?
  if (typeof value === "string" && value.includes(",")) return undefined;
  if (isRecord(value) && Object.keys(value).length === 0) return [];
  const nameOf = (item: unknown) =>
    isRecord(item) ? keys.map((key) => plain(attribute(item, key))).find((name) => name !== undefined) : plain(item);
  const names = [value].flat().flatMap((item) => (item === null ? [] : [nameOf(item)]));
  return names.every((name) => name !== undefined) ? cleanList(names) : undefined;
}

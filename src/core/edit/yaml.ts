// Changes values in YAML text. Comments, quotes and the order of keys stay. Spacing may change.
import { isDeepStrictEqual } from "node:util";
import type { Document } from "yaml";
import { Failure, isError, type KeyPath } from "../../lib/problem.ts";
import { cleanList, cleanText, isRecord } from "../../lib/text.ts";
import { parseBoolean } from "../input/coerce.ts";
import { findTypos } from "../input/typos.ts";
import { type ParsedYaml, parseYaml } from "../input/yaml.ts";
import { setValue } from "./yaml-nodes.ts";
import { formatDocument, type YamlValue } from "./yaml-values.ts";

/** Sets a key, or one item of a list by its index. Null removes a key. Lists are sets: their order is not an edit. */
export interface Edit {
  path: KeyPath;
  value: YamlValue | null;
}

type Data = Record<string | number, unknown>;

export function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((node, step) => (typeof node === "object" && node ? (node as Data)[step] : undefined), data);
}

/** Data with no trace of how it was spelled. A list of one is its item, as the schemas have it. */
function normalize(data: unknown): unknown {
  if (isRecord(data)) {
    const entries = Object.entries(data).map(([key, value]) => [key, normalize(value)]);
    return entries.length > 0 ? Object.fromEntries(entries) : "";
  }
  if (!Array.isArray(data)) return cleanText(String(data ?? ""));
  const items = cleanList(data.map((item) => cleanText(String(item ?? ""))));
  return items.length > 1 ? items : (items[0] ?? "");
}

function isDone(data: unknown, { path, value }: Edit): boolean {
  const present = valueAt(data, path);
  if (value === null || present === undefined) return value === null && present === undefined;
  if (typeof value === "boolean") return parseBoolean(String(present)) === value;
  return isDeepStrictEqual(normalize(present), normalize(value));
}

/** The data as an edit should leave it. */
function applyToData(data: unknown, { path: [step, ...path], value }: Edit): unknown {
  if (step === undefined) return value;
  if (Array.isArray(data)) return data.with(Number(step), applyToData(data[Number(step)], { path, value }));
  const { [step]: old, ...others } = isRecord(data) ? data : {};
  return value === null && path.length === 0 ? others : { ...others, [step]: applyToData(old, { path, value }) };
}

/** Edits the document, and reads the new text. Undefined if that fails, as when an alias has lost its anchor. */
function applyToDocument(document: Document, file: string, edits: Edit[]): ParsedYaml | undefined {
  try {
    for (const edit of edits) {
      // An earlier edit may have changed a value that this one shares.
      if (!isDone(document.toJS(), edit)) setValue(document, document.contents, edit.path, edit.value);
    }
    return parseYaml(formatDocument(document), file);
  } catch {
    return undefined;
  }
}

/** The library joins the lines of a wrapped value. A key that slipped into one would then no longer be reported. */
function assertNoErrorHidden(edited: ParsedYaml, result: ParsedYaml): void {
  const errors = findTypos(edited).filter(isError);
  if (errors.length > 0 && !findTypos(result).some(isError)) throw new Failure(errors);
}

/**
 * Takes and returns text with LF line ends, as `decode` gives it. The result is read back, and is refused unless it
 * says exactly what the original said, with these edits.
 */
export function editYaml(text: string, file: string, edits: Edit[]): string {
  const parsed = parseYaml(text, file);
  const { document, data: before } = parsed;
  const needed = edits.filter((edit) => !isDone(before, edit));
  if (!needed[0]) return text;
  const place = parsed.locate(needed[0].path);

  const result = applyToDocument(document, file, needed);
  const expected = needed.reduce(applyToData, before);
  if (result && isDeepStrictEqual(normalize(result.data), normalize(expected))) {
    assertNoErrorHidden(parsed, result);
    return result.text;
  }
  const keys = [...new Set(needed.map(({ path }) => `\`${path.findLast((step) => typeof step === "string")}\``))];
  throw new Failure(
    `${keys.join(", ")} cannot be changed here without changing something else`,
    "Write the values out as plain keys and lists, with no & or *, or make this change by hand.",
    place,
  );
}

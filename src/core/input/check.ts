import { readAsset } from "../../lib/bundle.ts";
import type { KeyPath, Problem } from "../../lib/problem.ts";
import { isRecord } from "../../lib/text.ts";
import { schemaErrors } from "../model/schemas.ts";
import { type Coerce, coercer, type Schema } from "./coerce.ts";
import { explain, type KeyProblem } from "./explain.ts";
import { parseSimpleYaml } from "./simple-yaml.ts";
import { findSlips, mayHoldSlip } from "./typos.ts";
import { parseYaml } from "./yaml.ts";

const readers = new Map<string, { schema: Schema; coerce: Coerce }>();

function readerFor(name: string) {
  const schema: Schema = JSON.parse(readAsset(`schemas/${name}.schema.json`));
  return { schema, coerce: coercer(schema) };
}

function remove(data: unknown, [step, ...rest]: KeyPath): void {
  if (!isRecord(data) || step === undefined) return;
  if (rest.length > 0 && isRecord(data[step])) remove(data[step], rest);
  else delete data[step];
}

/**
 * Converts data as typed to data as the schema describes it. Flawed keys are left out of the result,
 * so later checks can still run on the rest and every problem is reported at once.
 */
export function check<T>(name: "user" | "config", typed: unknown): { data: Partial<T>; flaws: KeyProblem[] } {
  const reader = readers.get(name) ?? readerFor(name);
  readers.set(name, reader);
  const data = reader.coerce(typed);
  const flaws = explain(schemaErrors(name, data), reader.schema);
  for (const { path } of flaws) remove(data, path);
  return { data: (isRecord(data) ? data : {}) as Partial<T>, flaws };
}

/** A file's data with every scalar as typed; undefined if the file says nothing. */
export function readYaml(text: string, file: string): unknown {
  return parseSimpleYaml(text) ?? parseYaml(text, file).data;
}

/** The same data, and whatever in the file is valid YAML but almost surely not what was meant. */
export function readTyped(text: string, file: string): { typed: unknown; slips: Problem[] } {
  const simple = parseSimpleYaml(text);
  if (simple && !mayHoldSlip(text)) return { typed: simple, slips: [] };
  const parsed = parseYaml(text, file);
  return { typed: parsed.data, slips: findSlips(parsed, text) };
}

export function placeFlaws(flaws: KeyProblem[], text: string, file: string): Problem[] {
  if (flaws.length === 0) return [];
  const { locate } = parseYaml(text, file);
  return flaws.map(({ path, part, severity, ...complaint }) => ({
    severity: severity ?? "error",
    ...locate(path, part),
    ...complaint,
  }));
}

import type { KeyPath, Problem } from "../model/problem.ts";
import { isRecord } from "../model/text.ts";
import { readPackageFile } from "../system/files.ts";
import { schemaErrors } from "../system/schemas.ts";
import { type Coerce, coercer } from "./coerce.ts";
import { explain, type Flaw } from "./explain.ts";
import { parseSimpleYaml } from "./simple-yaml.ts";
import { findSlips, mayLoseTextToComment } from "./slips.ts";
import { parseYaml } from "./yaml.ts";

const coercers = new Map<string, Coerce>();

function remove(data: unknown, [step, ...rest]: KeyPath): void {
  if (!isRecord(data) || step === undefined) return;
  if (rest.length > 0 && isRecord(data[step])) remove(data[step], rest);
  else delete data[step];
}

/**
 * Converts data as typed to data as the schema describes it. Flawed keys are left out of the result,
 * so later checks can still run on the rest and every problem is reported at once.
 */
export function check<T>(name: "user" | "config", typed: unknown): { data: Partial<T>; flaws: Flaw[] } {
  const coerce = coercers.get(name) ?? coercer(JSON.parse(readPackageFile(`schemas/${name}.schema.json`)));
  coercers.set(name, coerce);
  const data = coerce(typed);
  const flaws = explain(schemaErrors(name, data));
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
  if (simple && !mayLoseTextToComment(text)) return { typed: simple, slips: [] };
  const parsed = parseYaml(text, file);
  return { typed: parsed.data, slips: findSlips(parsed, text) };
}

export function placeFlaws(flaws: Flaw[], text: string, file: string): Problem[] {
  if (flaws.length === 0) return [];
  const { locate } = parseYaml(text, file);
  return flaws.map(({ path, part, severity, ...complaint }) => ({
    severity: severity ?? "error",
    ...locate(path, part),
    ...complaint,
  }));
}

import { readAsset } from "../../lib/bundle.ts";
import { error, isError, type KeyPath, type Problem, warning } from "../../lib/problem.ts";
import { isRecord } from "../../lib/text.ts";
import { schemaErrors } from "../model/schemas.ts";
import { type Coerce, coercer, type Schema } from "./coerce.ts";
import { explain, type KeyProblem } from "./explain.ts";
import { findTypos } from "./typos.ts";
import { parseYaml } from "./yaml.ts";

const readers = new Map<string, { schema: Schema; coerce: Coerce }>();

export interface Checked<Data> {
  data: Partial<Data>;
  problems: KeyProblem[];
}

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
 * Converts data as typed to data as the schema describes it. Invalid keys are left out of the result,
 * so later checks can still run on the rest and every problem is reported at once.
 */
export function readBySchema<T>(name: "user" | "config", typed: unknown): Checked<T> {
  const reader = readers.get(name) ?? readerFor(name);
  readers.set(name, reader);
  const data = reader.coerce(typed);
  const problems = explain(schemaErrors(name, data), reader.schema);
  for (const { path } of problems) remove(data, path);
  return { data: (isRecord(data) ? data : {}) as Partial<T>, problems };
}

/** A file's data with every scalar as typed; undefined if the file says nothing. */
export function readYaml(text: string, file: string): unknown {
  return parseYaml(text, file).data;
}

/** The same data, and whatever in the file is valid YAML but almost surely not what was meant. */
export function readTyped(text: string, file: string): { typed: unknown; typos: Problem[] } {
  const parsed = parseYaml(text, file);
  return { typed: parsed.data, typos: findTypos(parsed) };
}

/** Gives each problem its line, and adds the typos. A warning has nothing to add to an error on the same line. */
export function locateProblems(problems: KeyProblem[], typos: Problem[], text: string, file: string): Problem[] {
  if (problems.length === 0) return typos;
  const { locate } = parseYaml(text, file);
  const located = problems.map(({ path, part, severity, message, remedy }) =>
    (severity ? warning : error)(message, remedy, locate(path, part)),
  );
  const refusedLines = new Set(located.filter(isError).map(({ line }) => line));
  return [...typos.filter((typo) => isError(typo) || !refusedLines.has(typo.line)), ...located];
}

import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";

export type SchemaName = "user" | "config" | "state" | "plan";

const require = createRequire(import.meta.url);
const validators = new Map<SchemaName, ValidateFunction>();

/** Checks data against a file in schemas/, through the validator that the build made of it. */
export function schemaErrors(name: SchemaName, data: unknown): ErrorObject[] {
  const validate: ValidateFunction = validators.get(name) ?? require(`#validators/${name}`);
  validators.set(name, validate);
  return validate(data) ? [] : (validate.errors ?? []);
}

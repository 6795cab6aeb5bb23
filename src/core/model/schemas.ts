import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";

export type SchemaName = "user" | "config" | "state" | "plan";

const require = createRequire(import.meta.url);

const LOADERS: Record<SchemaName, () => ValidateFunction> = {
  user: () => require("#validators/user"),
  config: () => require("#validators/config"),
  state: () => require("#validators/state"),
  plan: () => require("#validators/plan"),
};
const validators = new Map<SchemaName, ValidateFunction>();

/** Checks data against a file in schemas/, through the validator that the build made of it. */
export function schemaErrors(name: SchemaName, data: unknown): ErrorObject[] {
  const validate = validators.get(name) ?? LOADERS[name]();
  validators.set(name, validate);
  return validate(data) ? [] : (validate.errors ?? []);
}

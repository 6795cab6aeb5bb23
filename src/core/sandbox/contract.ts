// Specified: the write bodies of Totango's 2019 description, checked strictly.
// Written apart from core/totango on purpose, so that tests compare two readings of the API.
import { isRecord } from "../../lib/text.ts";

const URN = "urn:ietf:params:scim:";
export const USER = `${URN}schemas:core:2.0:User`;
export const TOTANGO = `${URN}schemas:totango:1.0:User`;
export const ERROR = `${URN}api:messages:2.0:Error`;
export const LIST = `${URN}api:messages:2.0:ListResponse`;
const PATCH = `${URN}api:messages:2.0:PatchOp`;
const PUT = `${URN}api:messages:2.0:PutOp`;

export type JsonObject = Record<string, unknown>;

export interface ExtensionAttributes {
  isActive?: boolean;
  isAdmin?: boolean;
  license?: string[];
  managerEmail?: string;
  managerExternalId?: string;
  teams?: { name: string }[];
}

export interface Attributes {
  externalId?: string;
  title?: string;
  displayName?: string;
  name?: { givenName?: string; familyName?: string };
  /** Stored only by a tenant with a second flag. */
  active?: boolean;
  [TOTANGO]?: ExtensionAttributes;
}

export interface StoredAccount extends Attributes {
  userName: string;
}

export class ScimError extends Error {
  readonly status: number;
  readonly scimType: string | undefined;

  constructor(status: number, detail: string, scimType?: string) {
    super(detail);
    this.status = status;
    this.scimType = scimType;
  }
}

export const invalid = (detail: string) => new ScimError(400, detail, "invalidValue");

type Validator = (value: unknown, at: string) => void;

const validator =
  (what: string, holds: (value: unknown) => boolean): Validator =>
  (value, at) => {
    if (!holds(value)) throw invalid(`${at} must be ${what}`);
  };

const text = validator("text", (value) => typeof value === "string" && value !== "");
const flag = validator("true or false", (value) => typeof value === "boolean");
const email = validator(
  "an email address",
  (value) => typeof value === "string" && /^[^@\s]+@[^@\s]+\.[^@\s]+$/.test(value),
);
const exactly = (...options: unknown[]) =>
  validator(JSON.stringify(options[0]), (value) =>
    options.some((option) => JSON.stringify(option) === JSON.stringify(value)),
  );

const listOf =
  (item: Validator, length?: number): Validator =>
  (value, at) => {
    if (!Array.isArray(value) || value.length !== (length ?? value.length))
      throw invalid(`${at} must be a list${length ? " of one" : ""}`);
    for (const each of value) item(each, `${at}[]`);
  };

const object =
  (keys: Record<string, Validator>, ...required: string[]): Validator =>
  (value, at) => {
    if (!isRecord(value)) throw invalid(`${at} must be an object`);
    for (const key of new Set([...required, ...Object.keys(value)])) {
      if (!Object.hasOwn(keys, key)) throw invalid(`${at} has the unknown attribute ${key}`);
      keys[key]?.(value[key], key);
    }
  };

const ATTRIBUTES = {
  externalId: text,
  title: text,
  displayName: text,
  name: object({ givenName: text, familyName: text }),
  [TOTANGO]: object({
    isActive: flag,
    isAdmin: flag,
    license: listOf(text),
    managerEmail: email,
    managerExternalId: text,
    teams: listOf(object({ name: text }, "name")),
  }),
};

const envelope = (schemas: Validator, value: Validator) =>
  object(
    { schemas, Operations: listOf(object({ op: exactly("replace"), value: listOf(value, 1) }, "op", "value"), 1) },
    "schemas",
    "Operations",
  );

const CREATE = object({ schemas: exactly([USER, TOTANGO]), userName: email, ...ATTRIBUTES }, "schemas", "userName");
const BODIES = {
  patch: envelope(exactly([PATCH, TOTANGO]), object(ATTRIBUTES)),
  deactivate: envelope(exactly([PATCH]), exactly({ [TOTANGO]: { isActive: false } })),
  replace: envelope(exactly([PUT, TOTANGO]), object(ATTRIBUTES)),
};

export function readUserName(body: unknown): string {
  const { userName } = body as StoredAccount;
  email(userName, "userName");
  // Documented: emails are stored in lower case.
  return userName.toLowerCase();
}

export function readCreate(body: unknown): StoredAccount {
  CREATE(body, "the body");
  const { schemas: _, ...account } = body as StoredAccount & { schemas: unknown };
  return { ...account, userName: readUserName(body) };
}

export function readUpdate(method: "PATCH" | "PUT", body: unknown): Attributes {
  const isDeactivation = isRecord(body) && Array.isArray(body.schemas) && body.schemas.length === 1;
  BODIES[method === "PUT" ? "replace" : isDeactivation ? "deactivate" : "patch"](body, "the body");
  return (body as { Operations: [{ value: [Attributes] }] }).Operations[0].value[0];
}

// The bodies of RFC 7644, for a sandbox that takes them.

/** A create counts if it has `active`: apart from that, the two dialects' creates are alike. */
export function isStandard(method: string, body: unknown): boolean {
  if (!isRecord(body)) return false;
  if (method === "POST") return "active" in body;
  if (method === "PUT") return Array.isArray(body.schemas) && body.schemas.includes(USER);
  return Array.isArray(body.Operations) && body.Operations.some((each) => isRecord(each) && "path" in each);
}

function nullsAsUndefined(value: unknown): unknown {
  if (!isRecord(value)) return value ?? undefined;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, nullsAsUndefined(each)]));
}

export function readResource(body: unknown): Attributes {
  if (!isRecord(body)) throw invalid("the body must be an object");
  const { schemas, userName, active, ...attributes } = nullsAsUndefined(body) as JsonObject;
  if (isRecord(attributes[TOTANGO]) && "isActive" in attributes[TOTANGO])
    throw invalid("the extension has the unknown attribute isActive");
  if (active !== undefined) attributes[TOTANGO] = { ...(attributes[TOTANGO] as JsonObject), isActive: active };
  object(ATTRIBUTES)(JSON.parse(JSON.stringify(attributes)), "the body");
  return active === undefined ? attributes : { ...attributes, active: active === true };
}

export function readOperations(body: unknown): Attributes {
  const resource: JsonObject = {};
  for (const { op, path, value } of (body as { Operations: JsonObject[] }).Operations) {
    if (op !== "replace" || typeof path !== "string") throw invalid("each operation must be a replace with a path");
    if (!path.startsWith(`${TOTANGO}:`)) resource[path] = value;
    else resource[TOTANGO] = { ...(resource[TOTANGO] as JsonObject), [path.slice(TOTANGO.length + 1)]: value };
  }
  return readResource(resource);
}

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

export interface Extension {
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
  [TOTANGO]?: Extension;
}

export interface Account extends Attributes {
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

type Rule = (value: unknown, at: string) => void;

const rule =
  (what: string, holds: (value: unknown) => boolean): Rule =>
  (value, at) => {
    if (!holds(value)) throw invalid(`${at} must be ${what}`);
  };

const text = rule("text", (value) => typeof value === "string" && value !== "");
const flag = rule("true or false", (value) => typeof value === "boolean");
const email = rule(
  "an email address",
  (value) => typeof value === "string" && /^[^@\s]+@[^@\s]+\.[^@\s]+$/.test(value),
);
const exactly = (...options: unknown[]) =>
  rule(JSON.stringify(options[0]), (value) =>
    options.some((option) => JSON.stringify(option) === JSON.stringify(value)),
  );

const listOf =
  (item: Rule, length?: number): Rule =>
  (value, at) => {
    if (!Array.isArray(value) || value.length !== (length ?? value.length))
      throw invalid(`${at} must be a list${length ? " of one" : ""}`);
    for (const each of value) item(each, `${at}[]`);
  };

const object =
  (keys: Record<string, Rule>, ...required: string[]): Rule =>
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

const envelope = (schemas: Rule, value: Rule) =>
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

export const checkAttributes = (attributes: unknown) => object(ATTRIBUTES)(attributes, "the body");

export function readUserName(body: unknown): string {
  const { userName } = body as Account;
  email(userName, "userName");
  // Documented: emails are stored in lower case.
  return userName.toLowerCase();
}

export function readCreate(body: unknown): Account {
  CREATE(body, "the body");
  const { schemas: _, ...account } = body as Account & { schemas: unknown };
  return { ...account, userName: readUserName(body) };
}

export function readUpdate(method: "PATCH" | "PUT", body: unknown): Attributes {
  const isDeactivation = isRecord(body) && Array.isArray(body.schemas) && body.schemas.length === 1;
  BODIES[method === "PUT" ? "replace" : isDeactivation ? "deactivate" : "patch"](body, "the body");
  return (body as { Operations: [{ value: [Attributes] }] }).Operations[0].value[0];
}

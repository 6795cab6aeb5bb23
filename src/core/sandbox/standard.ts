// The write bodies of RFC 7644, for a sandbox that takes them.
import { isRecord } from "../../lib/text.ts";
import { type Attributes, checkAttributes, invalid, TOTANGO, USER } from "./contract.ts";

type Json = Record<string, unknown>;

/** A create counts if it has `active`: apart from that, the two dialects' creates are alike. */
export function isStandard(method: string, body: unknown): boolean {
  if (!isRecord(body)) return false;
  if (method === "POST") return "active" in body;
  if (method === "PUT") return Array.isArray(body.schemas) && body.schemas.includes(USER);
  return Array.isArray(body.Operations) && body.Operations.some((each) => isRecord(each) && "path" in each);
}

function nullsAsGaps(value: unknown): unknown {
  if (!isRecord(value)) return value ?? undefined;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, nullsAsGaps(each)]));
}

export function readResource(body: unknown): Attributes {
  if (!isRecord(body)) throw invalid("the body must be an object");
  const { schemas, userName, active, ...attributes } = nullsAsGaps(body) as Json;
  if (isRecord(attributes[TOTANGO]) && "isActive" in attributes[TOTANGO])
    throw invalid("the extension has the unknown attribute isActive");
  if (active !== undefined) attributes[TOTANGO] = { ...(attributes[TOTANGO] as Json), isActive: active };
  checkAttributes(JSON.parse(JSON.stringify(attributes)));
  return active === undefined ? attributes : { ...attributes, active: active === true };
}

export function readOperations(body: unknown): Attributes {
  const resource: Json = {};
  for (const { op, path, value } of (body as { Operations: Json[] }).Operations) {
    if (op !== "replace" || typeof path !== "string") throw invalid("each operation must be a replace with a path");
    if (!path.startsWith(`${TOTANGO}:`)) resource[path] = value;
    else resource[TOTANGO] = { ...(resource[TOTANGO] as Json), [path.slice(TOTANGO.length + 1)]: value };
  }
  return readResource(resource);
}

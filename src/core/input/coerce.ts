import { cleanEmail, cleanText, isRecord } from "../../lib/text.ts";

/** The part of JSON Schema that says what a piece of text should become. */
export interface Schema {
  title?: string;
  type?: string | string[];
  enum?: unknown[];
  items?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
  allOf?: Schema[];
  $ref?: string;
  definitions?: Record<string, Schema>;
}

export type Coerce = (value: unknown) => unknown;

export function parseBoolean(text: string): boolean | undefined {
  if (/^\s*(true|yes|y|on)\s*$/i.test(text)) return true;
  return /^\s*(false|no|n|off)\s*$/i.test(text) ? false : undefined;
}

function fromText(convert: (text: string) => unknown): Coerce {
  return (value) => (typeof value === "string" || value === null ? convert(value ?? "") : value);
}

function spellingIn(options: unknown[], word: string): unknown {
  return options.find((option) => String(option).toLowerCase() === word) ?? word;
}

function toList(item: Coerce): Coerce {
  return (value) => {
    if (Array.isArray(value)) return value.map(item);
    if (isRecord(value)) return value;
    return value ? [item(value)] : [];
  };
}

function toMap(schema: Schema, root: Schema): Coerce {
  const known = new Map(Object.entries(schema.properties ?? {}).map(([key, child]) => [key, coercer(child, root)]));
  const other = schema.additionalProperties ? coercer(schema.additionalProperties, root) : undefined;
  return (value) => {
    if (!isRecord(value)) return value || {};
    const result = { ...value };
    for (const key in result) {
      const coerce = known.get(key) ?? other;
      if (coerce) result[key] = coerce(result[key]);
    }
    return result;
  };
}

/**
 * YAML is read as text, and the schema alone decides what else a value is. So `familyName: No` stays a name while
 * `isActive: No` is false. What cannot be converted is left as it is, for the validator to report.
 */
export function coercer(schema: Schema, root: Schema = schema): Coerce {
  const target = schema.allOf?.[0] ?? root.definitions?.[schema.$ref?.replace("#/definitions/", "") ?? ""];
  if (target) return coercer(target, root);
  switch ([schema.type].flat()[0]) {
    case "object":
      return toMap(schema, root);
    case "array":
      return toList(coercer(schema.items ?? {}, root));
    case "boolean":
      return fromText((text) => parseBoolean(text) ?? text);
    case "integer":
    case "number":
      // "1.000" is one or a thousand, depending on who wrote it.
      return fromText((text) => (/^-?\d+(\.\d{1,2})?$/.test(text.trim()) ? Number(text) : text));
    default:
      if (schema.enum) return fromText((text) => spellingIn(schema.enum ?? [], cleanText(text).toLowerCase()));
      return fromText(schema.title === "email" ? cleanEmail : cleanText);
  }
}

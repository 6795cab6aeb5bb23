// The document that schemas/plan.schema.json describes.
import { createRequire } from "node:module";
import type { Operation } from "fast-json-patch";
import { compareText } from "../../../lib/text.ts";
import type { Change } from "../../model/change.ts";
import { nested } from "../../model/keys.ts";
import { type Plan, summarize } from "../../model/plan.ts";
import { type FieldName, isNamePart, NAME_PARTS } from "../../model/user.ts";
import { problemData } from "../problems.ts";

const require = createRequire(import.meta.url);

const PLAN_FORMAT_VERSION = 1;

function diffOf({ action, fields, desired }: Change): Operation[] {
  const before: Partial<Record<FieldName, unknown>> = {};
  const after: typeof before = {};
  if (action !== "create" && fields.some(({ field }) => isNamePart(field))) {
    for (const part of NAME_PARTS) before[part] = after[part] = desired[part];
  }
  for (const { field, old, new: next, unsure } of fields) {
    // Null differs from every value, so a field whose live value is unknown shows, and a list goes whole rather than by index.
    if (action !== "create") before[field] = unsure || Array.isArray(old) ? null : old;
    after[field] = next;
  }
  // Loaded on first use: a plan in words does not need it.
  const { compare } = require("fast-json-patch") as typeof import("fast-json-patch");
  return compare(nested(before), nested(after)).sort((a, b) => compareText(a.path, b.path));
}

export function planData({ changes, warnings, records: _, isPartial: __, ...rest }: Plan) {
  return {
    formatVersion: PLAN_FORMAT_VERSION,
    summary: summarize(changes),
    changes: changes.map((change) => {
      const { action, userName, ...details } = change;
      return { action, userName, diff: diffOf(change), ...details };
    }),
    ...rest,
    warnings: warnings.map(problemData),
  };
}

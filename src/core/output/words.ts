import { labelOf } from "../model/keys.ts";
import { FIELDS, type FieldName } from "../model/user.ts";

export { listOf, sentence } from "../../lib/text.ts"; // moved
export * from "./plan/words.ts"; // moved

export const LABELS = Object.fromEntries(FIELDS.map((field) => [field, labelOf(field)])) as Record<FieldName, string>;

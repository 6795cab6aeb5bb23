// The request forms: those in the repository, and those that ship with this program.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { valueAt } from "../../core/edit/yaml.ts";
import { readYaml } from "../../core/input/check.ts";
import { readBounded } from "../../core/input/read.ts";
import { readAsset } from "../../lib/bundle.ts";
import { decode } from "../../lib/decode.ts";
import { portablePath } from "../../lib/files.ts";
import { cleanText } from "../../lib/text.ts";

/** All that a request can say, whatever a repository adds to its forms. */
export const FIELDS = {
  person: [
    "userName",
    "givenName",
    "familyName",
    "title",
    "role",
    "license",
    "teams",
    "managerEmail",
    "startsOn",
    "endsOn",
  ],
  offboard: ["userName", "endsOn", "reportsTo", "reason"],
  admin: ["userName", "adminUntil", "reason"],
} as const;

export type FormKind = keyof typeof FIELDS;
export type FieldId = (typeof FIELDS)[FormKind][number];

export interface FormField {
  id: string;
  label: string;
  isFreeText: boolean;
  /** The choices of a dropdown. */
  options: string[];
  allowsSeveral: boolean;
}

export interface Form {
  kind: FormKind;
  /** The title that a new issue starts with. */
  title: string;
  fields: FormField[];
}

const listAt = (data: unknown, path: string[]): unknown[] => [valueAt(data, path) ?? []].flat();

function parseField(element: unknown): FormField | undefined {
  const label = valueAt(element, ["attributes", "label"]);
  if (typeof label !== "string") return undefined;
  const options = listAt(element, ["attributes", "options"]).filter((option) => typeof option === "string");
  return {
    id: String(valueAt(element, ["id"])),
    label: cleanText(label),
    isFreeText: valueAt(element, ["type"]) === "textarea",
    options: options.map(cleanText),
    allowsSeveral: /^true$/i.test(String(valueAt(element, ["attributes", "multiple"]))),
  };
}

function parseForm(kind: FormKind, text: string, file: string): Form {
  const data = readYaml(text, file);
  const fields = listAt(data, ["body"]).flatMap((element) => parseField(element) ?? []);
  return { kind, title: cleanText(String(valueAt(data, ["title"]) ?? "")), fields };
}

/** An issue has labels and no ids, and a repository may have reworded the labels. So its own copies come first. */
export function loadForms(root: string): Form[] {
  const kinds = Object.keys(FIELDS) as FormKind[];
  const own = kinds.flatMap((kind) => {
    const file = portablePath(".", join(root, `.github/ISSUE_TEMPLATE/totango-${kind}.yml`));
    return existsSync(file) ? parseForm(kind, decode(readBounded(file), file), file) : [];
  });
  const shipped = kinds.map((kind) => {
    const file = `templates/ISSUE_TEMPLATE/totango-${kind}.yml`;
    return parseForm(kind, readAsset(file), file);
  });
  return [...own, ...shipped];
}

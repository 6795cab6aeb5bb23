import type { ErrorObject } from "ajv";
import { codePointName } from "../../lib/invisible.ts";
import type { KeyPath, ProblemText } from "../../lib/problem.ts";
import { clip, isRecord } from "../../lib/text.ts";
import { KEY_SPECS, keysWith, labelOf, USER_KEYS } from "../model/keys.ts";
import type { Schema } from "./coerce.ts";
import { closest, didYouMean, squash } from "./suggest.ts";

/** Something wrong with data, by key path. Whoever knows where the data came from turns it into a problem. */
export interface KeyProblem extends ProblemText {
  path: KeyPath;
  part?: "key" | "value";
  severity?: "warning";
}

/** The first problem at or below a key that is not just a warning. */
export function errorAt(problems: KeyProblem[], key: string): KeyProblem | undefined {
  return problems.find(({ path, severity }) => !severity && path.includes(key));
}

/** What people write for a key, where spelling alone would not lead to it. */
function keyMeantBy(written: string): string {
  const isFor = (name: string) => squash(name) === squash(written);
  return USER_KEYS.find((key) => [labelOf(key), ...(KEY_SPECS[key].aliases ?? [])].some(isFor)) ?? written;
}

function unknownKey(key: string, keys: Record<string, Schema>, path: KeyPath): KeyProblem {
  const known = Object.keys(keys);
  const section = known.find((name) => Object.hasOwn(keys[name]?.properties ?? {}, key));
  const meant = keyMeantBy(key);
  const suggestion = section ? undefined : closest(meant, known);
  const namePart = known.includes("name") ? closest(meant, keysWith({ scim: "name" })) : undefined;
  let remedy = suggestion ? "Correct the spelling." : `Remove it, or use one of: ${known.join(", ")}.`;
  if (namePart && !suggestion) remedy = `Write it as \`${namePart}\`, indented under \`name:\`.`;
  if (/token|password|secret/i.test(key) && !suggestion)
    remedy = "Remove it. Credentials go in environment variables or GitHub secrets, never in a file.";
  if (path[0] === "alerts" && /hook|url|heartbeat|slack|teams/i.test(key)) {
    remedy = "Remove it, and put the address in the secret TOTANGO_ALERT_WEBHOOK or TOTANGO_HEARTBEAT_URL.";
  }
  if (section) remedy = `It belongs under \`${section}:\`, indented by two spaces.`;
  const message = `unknown key \`${clip(key, 80)}\`${didYouMean(suggestion)}`;
  return { path: [...path, key], part: "key", message, remedy };
}

/** The advice for an unknown key is to remove it, which would undo an `isActive: false`. */
function indentedKey(key: string, path: KeyPath): KeyProblem {
  const message = `\`${key}\` does not belong under \`${path.at(-1)}\``;
  return { path: [...path, key], part: "key", message, remedy: "Start it at the left edge, with no spaces before it." };
}

/** Between braces a comma starts the next key, so `{ spark: 1,200 }` has the key `200`. */
function splitNumber(path: KeyPath): KeyProblem {
  const message = `\`${path.at(-1)}\` is read as a key of its own, because of the comma before it`;
  return { path, part: "key", message, remedy: "Write numbers with no comma, such as 1200." };
}

function wrongType(key: string, { data, params, parentSchema }: ErrorObject): ProblemText {
  const wanted = String(params.type).split(",")[0];
  const wrong = (what: string) => (data === "" ? `${key} is empty` : `${key} must be ${what}`);
  if (wanted === "boolean")
    return { message: wrong("true or false"), remedy: "Write true or false, or remove the line." };
  if (wanted === "integer" || wanted === "number") {
    const what = wanted === "integer" ? "a whole number" : "a number";
    return { message: wrong(what), remedy: "Write digits only, with no unit or thousands separator." };
  }
  if (wanted === "array") return { message: wrong("a list"), remedy: "Write it as [first, second]." };
  if (wanted === "object") {
    const [firstKey = "name"] = Object.keys(parentSchema?.properties ?? {});
    const example = Object.entries(parentSchema?.examples?.[0] ?? {}).map((pair) => pair.join(": "));
    const remedy =
      example.length > 0
        ? `Write it like \`${key.replaceAll("`", "")}: { ${example.join(", ")} }\`.`
        : `Write them one to a line, with a space after the colon, such as \`${firstKey}: …\`.`;
    return { message: wrong("a set of keys"), remedy };
  }
  const found = isRecord(data) ? "a set of keys" : "a list";
  const remedy = "Write one value, in double quotes if it has punctuation.";
  return { message: `${key} must be text, not ${found}`, remedy };
}

function badAddress(key: string, address: string): string {
  const invisible = /[\p{C}\p{Default_Ignorable_Code_Point}]|[^\S ]/u.exec(address)?.[0];
  if (!invisible) return `${key} is not an email address: \`${clip(address, 100)}\``;
  const code = codePointName(invisible);
  return `${key} has an invisible character (${code}): \`${clip(address, 100).replaceAll(invisible, `<${code}>`)}\``;
}

function describeError(key: string, error: ErrorObject): ProblemText {
  const { keyword, data, params, parentSchema } = error;
  if (keyword === "type") return wrongType(key, error);
  if (keyword === "required") {
    const remedy = "Add a line such as `userName: ana@example.com`.";
    return { message: `\`${params.missingProperty}\` is missing`, remedy };
  }
  if (data === "") return { message: `${key} is empty`, remedy: "Give it a value." };
  if (keyword === "enum") {
    const message = `${key} cannot be \`${data}\`${didYouMean(closest(String(data), params.allowedValues))}`;
    return { message, remedy: `Use one of: ${params.allowedValues.join(", ")}.` };
  }
  if (keyword !== "pattern") return { message: `${key} ${error.message}`, remedy: "Correct the value." };
  const message = parentSchema?.title === "email" ? badAddress(key, String(data)) : `${key} cannot be \`${data}\``;
  return { message, remedy: parentSchema?.patternErrorMessage };
}

/** Turns ajv's errors into sentences for someone who has never met JSON Schema. */
export function explain(errors: ErrorObject[], root: Schema): KeyProblem[] {
  return errors.map((error) => {
    const [, ...steps] = error.instancePath.split("/");
    const path = steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
    if (error.keyword === "additionalProperties") {
      const key = error.params.additionalProperty;
      const keys = error.parentSchema?.properties ?? {};
      // `roles` under `import` is more likely a typo for its `role`.
      const isIndented = Object.hasOwn(root.properties ?? {}, key) && !closest(key, Object.keys(keys));
      return isIndented ? indentedKey(key, path) : unknownKey(key, keys, path);
    }
    if (error.data === "" && /integer|number/.test(error.params.type) && /^[\d.]+$/.test(path.at(-1) ?? ""))
      return splitNumber(path);
    const key = path.findLast((step) => !/^\d+$/.test(step));
    return { path, ...describeError(key ? `\`${key}\`` : "this file", error) };
  });
}

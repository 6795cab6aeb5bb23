// The answers in an issue that was made from a request form.

import { removeInvisible } from "../../lib/invisible.ts";
import { collectProblems, error, Failure, type Problem } from "../../lib/problem.ts";
import { cleanText } from "../../lib/text.ts";
import { FIELDS, type FieldId, type Form, type FormField, type FormKind } from "./forms.ts";
import { type FormSection, findForm, sectionsOf, withoutComments } from "./sections.ts";

const LIST_FIELDS = ["teams", "license"] as const;
type ListField = (typeof LIST_FIELDS)[number];

/** A list field has a list if its items were ticked or chosen, and text if they were typed. */
export type FormAnswers = { [Id in FieldId]?: Id extends ListField ? string | string[] : string };

export interface FormRequest {
  kind: FormKind;
  /** Without the empty ones. */
  answers: FormAnswers;
  problems: Problem[];
}

const LONGEST_ANSWER = 1000;
const CHECKBOX = /^\s*[-*] \[([ x]?)\] (.*)$/i;

const isListField = (id: string) => LIST_FIELDS.some((listField) => listField === id);

export const isNone = (answer: string | undefined) => /^none$/i.test(answer ?? "");

/** What GitHub writes for no answer, and what people do. Someone may be called None, and a typed last day may be none. */
function isEmpty(answer: string, { id, options }: FormField): boolean {
  const takesNone = id === "givenName" || id === "familyName" || (id === "endsOn" && options.length === 0);
  return /^(|_No response_|n\/a|-)$/i.test(answer) || (!takesNone && isNone(answer));
}

function readLine(written: string, { label }: FormField): string {
  const answer = cleanText(written.replaceAll("\t", " "));
  const what = `the answer to \`${label}\``;
  if (/[\n\v\f\u0085\u2028\u2029]/.test(answer)) {
    throw new Failure(`${what} takes more than one line`, "Put it on one line, with nothing else under that heading.");
  }
  if (/[\p{Cc}\p{Cs}]/u.test(answer)) throw new Failure(`${what} has an invisible character in it`, "Retype it.");
  if (answer.includes("<!--")) throw new Failure(`${what} has the start of a comment, \`<!--\`, in it`, "Remove it.");
  if (answer.length > LONGEST_ANSWER) {
    throw new Failure(`${what} is longer than ${LONGEST_ANSWER} characters`, "Shorten it.");
  }
  return cleanText(removeInvisible(answer));
}

/** Undefined unless the answer is a list of checkboxes. */
function tickedIn({ field, lines }: FormSection): string[] | undefined {
  const boxes = lines.filter((line) => line.trim() !== "").map((line) => CHECKBOX.exec(line));
  if (boxes.length === 0 || !boxes.every((box) => box !== null)) return undefined;
  const ticked = boxes.filter(([, tick]) => tick?.trim());
  return ticked.map(([, , label = ""]) => readLine(label, field));
}

/** The ways in which a dropdown's answer, which joins the options with commas, can be made of them. Two at most. */
function waysToChoose(answer: string, options: string[]): string[][] {
  const ways: string[][] = [];
  for (const option of options) {
    if (answer === option) ways.push([option]);
    if (ways.length > 1 || !answer.startsWith(`${option}, `)) continue;
    const others = options.filter((other) => other !== option);
    for (const rest of waysToChoose(answer.slice(option.length + 2), others)) ways.push([option, ...rest]);
  }
  return ways.slice(0, 2);
}

/** Undefined if the answer is not made of the dropdown's options, as when someone has edited it. */
function chosenIn(answer: string, { label, options, allowsSeveral }: FormField): string[] | undefined {
  if (!allowsSeveral) return options.includes(answer) ? [answer] : undefined;
  const [chosen, other] = waysToChoose(answer, [...new Set(options)]);
  if (!other) return chosen;
  const spell = (way: string[] = []) => `\`${way.join("; ")};\``;
  throw new Failure(
    `the answer to \`${label}\` can be read in two ways, because an option has a comma in it`,
    `Write ${spell(chosen)} or ${spell(other)} with the semicolons.`,
  );
}

function readAnswer(section: FormSection): string | string[] | undefined {
  const { field, lines } = section;
  const text = lines.join("\n");
  if (isEmpty(cleanText(text), field)) return undefined;
  if (field.id === "reason" && field.isFreeText) return cleanText(text);

  const ticked = tickedIn(section);
  if (ticked?.length === 0) return undefined;
  if (ticked && isListField(field.id)) return ticked;
  if (ticked && ticked.length > 1) throw new Failure(`\`${field.label}\` takes one answer`, "Tick only one box.");

  const answer = ticked?.[0] ?? readLine(text, field);
  if (isListField(field.id)) return chosenIn(answer, field) ?? answer;
  return answer || undefined;
}

/** Undefined for any other issue. */
export function readRequest(body: string, forms: Form[]): FormRequest | undefined {
  const { lines, hasOpenComment } = withoutComments(body);
  const form = findForm(lines, forms);
  if (!form) return undefined;

  const problems: Problem[] = [];
  if (hasOpenComment) problems.push(error("a `<!--` hides the rest of this issue", "Remove it, or end it with `-->`."));
  const sections = sectionsOf(lines, form);
  const answers: Record<string, string | string[] | undefined> = {};
  for (const id of FIELDS[form.kind]) {
    const [section, repeat] = sections.filter(({ field }) => field.id === id);
    if (repeat) problems.push(error(`\`${repeat.field.label}\` is answered twice`, "Keep one heading and one answer."));
    else if (section) answers[id] = collectProblems(problems, () => readAnswer(section));
  }
  return { kind: form.kind, answers, problems };
}

// The request forms, and the answers in an issue that was made from one.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { valueAt } from "../../core/edit/yaml.ts";
import { readYaml } from "../../core/input/check.ts";
import { readBounded } from "../../core/input/read.ts";
import { readAsset } from "../../lib/bundle.ts";
import { decode } from "../../lib/decode.ts";
import { portablePath } from "../../lib/files.ts";
import { error, type Problem } from "../../lib/problem.ts";
import { cleanText } from "../../lib/text.ts";

/** All that a request can say, whatever a repository adds to its forms. */
const FIELDS = {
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
  offboard: ["userName", "endsOn", "reportsTo"],
  admin: ["userName", "adminUntil", "reason"],
} as const;

export type FormKind = keyof typeof FIELDS;
export type FieldId = (typeof FIELDS)[FormKind][number];
export type FormAnswers = Partial<Record<FieldId, string>>;

interface FormField {
  id: string;
  label: string;
  isFreeText: boolean;
}

export interface Form {
  kind: FormKind;
  questions: FormField[];
}

export interface FormRequest {
  kind: FormKind;
  /** Without the empty ones. */
  answers: FormAnswers;
  problems: Problem[];
}

const LONGEST_ANSWER = 1000;
const HEADING = /^### (.+)$/;

function questionsIn(text: string, file: string): FormField[] {
  return [valueAt(readYaml(text, file), ["body"])].flat().flatMap((element) => {
    const label = valueAt(element, ["attributes", "label"]);
    if (typeof label !== "string") return [];
    const isFreeText = valueAt(element, ["type"]) === "textarea";
    return { id: String(valueAt(element, ["id"])), label: cleanText(label), isFreeText };
  });
}

/** An issue has labels and no ids, and a repository may have reworded the labels. So its own copies come first. */
export function loadForms(root: string): Form[] {
  const kinds = Object.keys(FIELDS) as FormKind[];
  const own = kinds.flatMap((kind) => {
    const file = portablePath(".", join(root, `.github/ISSUE_TEMPLATE/totango-${kind}.yml`));
    return existsSync(file) ? { kind, questions: questionsIn(decode(readBounded(file), file), file) } : [];
  });
  const shipped = kinds.map((kind) => {
    const file = `templates/ISSUE_TEMPLATE/totango-${kind}.yml`;
    return { kind, questions: questionsIn(readAsset(file), file) };
  });
  return [...own, ...shipped];
}

const headingOf = (line = "") => cleanText(HEADING.exec(line)?.[1] ?? "");

/** The form whose first question opens the issue, and most of whose questions are in it. */
function formOf(lines: string[], forms: Form[]): Form | undefined {
  const headings = new Set(lines.map((line) => headingOf(line)));
  const found = ({ questions }: Form) => questions.filter(({ label }) => headings.has(label)).length;
  return forms
    .filter((form) => form.questions[0]?.label === headingOf(lines[0]) && found(form) * 2 > form.questions.length)
    .sort((a, b) => found(b) - found(a))[0];
}

/** The lines below each heading. Free text at the end of a form is text to its end, whatever it looks like. */
function sectionsOf(lines: string[], { questions }: Form): { question: FormField; lines: string[] }[] {
  const sections: { question: FormField; lines: string[] }[] = [];
  for (const line of lines) {
    const current = sections.at(-1);
    const isToTheEnd = current?.question.isFreeText && current.question === questions.at(-1);
    const question = isToTheEnd ? undefined : questions.find(({ label }) => label === headingOf(line));
    if (question) sections.push({ question, lines: [] });
    else current?.lines.push(line);
  }
  return sections;
}

/** What GitHub writes for no answer, and what people do. Someone may be called None. */
function isEmpty(answer: string, field: FieldId): boolean {
  const isName = field === "givenName" || field === "familyName";
  return /^(|_No response_|n\/a|-)$/i.test(answer) || (!isName && /^none$/i.test(answer));
}

function problemIn(answer: string, field: FieldId, label: string): Problem | undefined {
  if (field === "reason") return undefined;
  if (/[\n\v\f\u0085\u2028\u2029]/.test(answer)) {
    const remedy = "Put it on one line, and leave the headings as the form wrote them.";
    return error(`the answer to \`${label}\` takes more than one line`, remedy);
  }
  if (/[\p{Cc}\p{Cs}\p{Bidi_Control}]/u.test(answer))
    return error(`the answer to \`${label}\` has an invisible character in it`, "Retype it.");
  return answer.length > LONGEST_ANSWER
    ? error(`the answer to \`${label}\` is longer than ${LONGEST_ANSWER} characters`, "Shorten it.")
    : undefined;
}

/** Undefined for any other issue. */
export function readRequest(body: string, forms: Form[]): FormRequest | undefined {
  const lines = body.trim().split(/\r\n?|\n/);
  const form = formOf(lines, forms);
  if (!form) return undefined;
  const sections = sectionsOf(lines, form);
  const request: FormRequest = { kind: form.kind, answers: {}, problems: [] };
  for (const field of FIELDS[form.kind]) {
    const [section, repeat] = sections.filter(({ question }) => question.id === field);
    if (!section) continue;
    const { label } = section.question;
    const answer = cleanText(section.lines.join("\n").replaceAll("\t", " "));
    const problem = repeat
      ? error(`\`${label}\` is answered twice`, "Keep one heading and one answer.")
      : problemIn(answer, field, label);
    if (problem) request.problems.push(problem);
    else if (!isEmpty(answer, field)) request.answers[field] = answer;
  }
  return request;
}

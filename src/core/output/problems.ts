import { formatPlace, isError, type Problem } from "../../lib/problem.ts";
import { count, sentence } from "../../lib/text.ts";
import { plain } from "./escape.ts";
import { literal, prose } from "./markdown.ts";
import { list, RANK, type Section } from "./page.ts";
import { type Paint, paragraphs } from "./text.ts";

/** How much of a long line is shown on each side of the mistake. */
const CONTEXT = 100;

function excerpt({ source, line, column = 1 }: Problem): string[] {
  if (!source?.trim()) return [];
  const start = Math.max(0, column - 1 - CONTEXT);
  const before = (start > 0 ? "…" : "") + plain(source.slice(start, column - 1));
  const after = plain(source.slice(column - 1, column - 1 + CONTEXT)) + (source.length >= column + CONTEXT ? "…" : "");
  return [`  ${line} | ${before}${after}`, `  ${" ".repeat(String(line).length)} | ${" ".repeat(before.length)}^`];
}

export function problemsText(problems: Problem[], paint: Paint): string {
  return paragraphs(
    problems.map((problem) => {
      const place = problem.file ? `${paint("bold", plain(formatPlace(problem)))}: ` : "";
      const severity = paint(isError(problem) ? "red" : "yellow", problem.severity);
      const remedy = problem.remedy ? [`  ${plain(problem.remedy)}`] : [];
      // Not indented, so that they can be pasted as they are.
      const paste = problem.paste ? ["", ...problem.paste.map(plain)] : [];
      return [`${place}${severity}: ${plain(problem.message)}`, ...excerpt(problem), ...remedy, ...paste];
    }),
  );
}

export function problemTotals(problems: Problem[]): string {
  const errors = problems.filter(isError).length;
  return `${count(errors, "error")}, ${count(problems.length - errors, "warning")}`;
}

/** Without the quoted line, which is for people. */
export function problemData({ source: _, ...problem }: Problem): Omit<Problem, "source"> {
  return problem;
}

function problemItem(problem: Problem): string {
  const place = problem.file ? `${literal(formatPlace(problem))}: ` : "";
  return `${place}${prose(sentence(problem.message))} ${prose(problem.remedy ?? "")}`.trimEnd();
}

export function errorSection(problems: Problem[]): Section {
  return list("Errors", problems.filter(isError).map(problemItem), RANK.errors);
}

export function warningSection(problems: Problem[]): Section {
  return list("Warnings", problems.filter((problem) => !isError(problem)).map(problemItem), RANK.warnings);
}

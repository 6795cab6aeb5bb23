// Talking to the runner: annotations, the job summary and step outputs.
import { appendFileSync } from "node:fs";
import { escapeLogCommands, plain } from "../../core/output/escape.ts";
import { page, type Section } from "../../core/output/page.ts";
import { isOutputMuted, reportLostOutput } from "../../core/terminal/output.ts";
import type { Problem } from "../../lib/problem.ts";
import { clip } from "../../lib/text.ts";
import type { RunContext } from "./context.ts";

const ANNOTATIONS_PER_LEVEL = 10;
const ANNOTATION_LENGTH = 4000;
const SUMMARY_BYTES = 1_000_000;

const escapeData = (text: string) => escapeLogCommands(plain(text)).replaceAll("%", "%25");
const escapeProperty = (text: string) => escapeData(text).replaceAll(":", "%3A").replaceAll(",", "%2C");

/** Writes to stdout itself, because `print` escapes the runner's commands. */
function annotation(level: "error" | "warning" | "notice", lines: string[], properties: object = {}): void {
  const given = Object.entries(properties).filter(([, value]) => value !== undefined);
  const list = given.map(([key, value]) => `${key}=${escapeProperty(String(value))}`).join(",");
  const data = lines.map((line) => escapeData(clip(line, ANNOTATION_LENGTH / lines.length))).join("%0A");
  if (!isOutputMuted()) process.stdout.write(`::${level}${list ? ` ${list}` : ""}::${data}\n`);
}

export const notice = (message: string) => annotation("notice", [message]);
export const warn = (message: string) => annotation("warning", [message]);

export function annotate(problems: Problem[], context: RunContext): void {
  for (const level of ["error", "warning"] as const) {
    const shown = problems.filter(({ severity }) => severity === level).slice(0, ANNOTATIONS_PER_LEVEL);
    for (const { message, remedy, file, line, column } of shown) {
      const place = { file: file && context.pathOf(file), line, col: column };
      annotation(level, remedy ? [message, remedy] : [message], place);
    }
  }
}

function append(variable: string, text: string): void {
  const file = process.env[variable];
  try {
    if (file && !isOutputMuted()) appendFileSync(file, text);
  } catch (cause) {
    reportLostOutput(variable, cause);
  }
}

export function writeSummary(sections: Section[]): void {
  append("GITHUB_STEP_SUMMARY", page(sections, { bytes: SUMMARY_BYTES, elsewhere: "The job's log has all of it." }));
}

/** Numbers and flags only, so no output can carry someone's text into a later step. */
export function setOutputs(outputs: Record<string, number | boolean>): void {
  for (const [name, value] of Object.entries(outputs)) append("GITHUB_OUTPUT", `${name}=${value}\n`);
}

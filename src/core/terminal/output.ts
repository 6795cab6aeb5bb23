// Everything that is printed passes through here: results to stdout, the rest to stderr.

import { error, messageOf, type Problem } from "../../lib/problem.ts";
import { documentSections } from "../output/document/markdown.ts";
import type { Document } from "../output/document/model.ts";
import { documentText } from "../output/document/text.ts";
import { escapeLogCommands, json, plain } from "../output/escape.ts";
import { page } from "../output/page.ts";
import { problemsText } from "../output/problems.ts";
import { colour, noColour, type Paint } from "../output/text.ts";

export type Format = "text" | "json" | "markdown" | "csv" | "html";

const CLEAR_LINE = "\r\x1b[K";

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

/** `COLUMNS` if it is set, or else the terminal's width. A pipe or a file has no limit. */
export function terminalWidth(): number {
  const columns = Number(process.env.COLUMNS);
  if (Number.isInteger(columns) && columns > 0) return columns;
  return process.stdout.columns || Number.POSITIVE_INFINITY;
}

function paintFor(stream: NodeJS.WriteStream): Paint {
  return isTerminal(stream) && !process.env.NO_COLOR ? colour : noColour;
}

let hasStatusLine = false;
let isMuted = false;
let isIncomplete = false;

/** While it is muted, nothing reaches the log, the job summary or the step's outputs. */
export function setMuted(muted: boolean): void {
  isMuted = muted;
}

export const isOutputMuted = () => isMuted;

/** The work goes on, since an apply must not stop halfway. The program then exits with 1. */
export function reportLostOutput(where: string, cause: unknown): void {
  if (isIncomplete) return;
  isIncomplete = true;
  const message = `the output is incomplete, because ${where} could not be written (${messageOf(cause)})`;
  printProblems([error(message, "Check that the disk has room, and run this again.")]);
}

export const isOutputIncomplete = () => isIncomplete;

/** A line on a terminal that the next output replaces. */
export function showStatus(text: string): void {
  if (hasStatusLine || text) process.stderr.write(CLEAR_LINE + text);
  hasStatusLine = text !== "";
}

function write(stream: NodeJS.WriteStream, text: string | ((paint: Paint) => string)): void {
  showStatus("");
  const shown = typeof text === "string" ? text : text(paintFor(stream));
  if (shown && !isMuted) stream.write(escapeLogCommands(shown));
}

export const print = (text: Parameters<typeof write>[1]) => write(process.stdout, text);
export const printToStderr = (text: Parameters<typeof write>[1]) => write(process.stderr, text);

export function notify(message: string): void {
  printToStderr(`${plain(message)}\n`);
}

export function printProblems(problems: Problem[]): void {
  if (problems.length > 0) printToStderr((paint) => `${problemsText(problems, paint)}\n`);
}

interface Views {
  text(paint: Paint): string;
  json(): object;
  markdown(): string;
}

export function printAs(format: Format, views: Views): void {
  if (format === "json") print(json({ formatVersion: 1, ...views.json() }));
  else print(format === "markdown" ? views.markdown() : views.text);
}

/** `data` is the JSON output. */
export function documentViews(document: Document, data: object): Views {
  return {
    text: (paint) => documentText(document, terminalWidth(), paint),
    json: () => data,
    markdown: () => page(documentSections(document)),
  };
}

export function printDocument(format: Format, document: Document, data: object): void {
  printAs(format, documentViews(document, data));
}

// What the list cannot settle, and a person must. Each is a warning, and the weekly job keeps them in an issue.
import { isIgnored } from "../../core/model/ignore.ts";
import { command } from "../../lib/command-line.ts";
import { type Place, warning } from "../../lib/problem.ts";
import type { ImportContext } from "./types.ts";

export interface Question {
  userName: string;
  kind: "may-have-left" | "may-be-back" | "not-written";
  /** A whole sentence about them. */
  message: string;
  /** The command or the line that settles it. */
  remedy: string;
}

/** Nobody is asked about those whom the config takes out of the list's hands. */
export function isExempt(userName: string, { config }: Pick<ImportContext, "config">): boolean {
  return config.import.exempt.includes(userName) || isIgnored(config, userName);
}

/** For what an exemption does not settle. */
export function askAlways(question: Question, place: Place | undefined, { problems }: ImportContext): void {
  problems.push({ ...warning(question.message, question.remedy, place), question });
}

export function ask(question: Question, place: Place | undefined, context: ImportContext): void {
  if (!isExempt(question.userName, context)) askAlways(question, place, context);
}

export function offboardThem(userName: string, { config }: Pick<ImportContext, "config">, lastDay?: string): string {
  const first = config.safety.protected.includes(userName) ? "take them out of safety.protected, and " : "";
  return `${first}run ${command("offboard", userName, ...(lastDay ? ["--on", lastDay] : []))}.`;
}

export function ifTheyLeft(userName: string, context: Pick<ImportContext, "config">, lastDay?: string): string {
  return `If they ${lastDay ? "are leaving" : "have left"}, ${offboardThem(userName, context, lastDay)}`;
}

export const exemptThem = (userName: string, { config }: Pick<ImportContext, "config">) =>
  `add \`${userName}\` to import.exempt in ${config.file}.`;

/** Settles it either way. */
export function leftOrExempt(userName: string, context: Pick<ImportContext, "config">, lastDay?: string): string {
  return `${ifTheyLeft(userName, context, lastDay)} If not, have the list corrected, or ${exemptThem(userName, context)}`;
}

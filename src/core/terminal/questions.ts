import { once } from "node:events";
import { createInterface } from "node:readline/promises";
import { Failure } from "../../lib/problem.ts";

export interface Prompter {
  /** Throws if the person gives up, with Ctrl-C or Ctrl-D. */
  ask(question: string): Promise<string>;
  /** The same, without showing what is typed. */
  askSecret(question: string): Promise<string>;
}

export function canAsk(): boolean {
  return process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** Undefined if the person gives up. Between questions the terminal is free, for ssh to ask for a passphrase. */
async function readLine(question: string): Promise<string | undefined> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  try {
    // On Node 20, a question never settles once its reader is closed.
    return await Promise.race([terminal.question(question), once(terminal, "close").then(() => undefined)]);
  } catch {
    return undefined;
  } finally {
    terminal.close();
  }
}

async function readSecret(question: string): Promise<string | undefined> {
  const { default: password } = await import("@inquirer/password");
  return password({ message: question.trim() }, { output: process.stderr }).catch(() => undefined);
}

export function openPrompter(otherwise: string): Prompter {
  function answered(answer: string | undefined): string {
    if (answer !== undefined) return answer.trim();
    throw new Failure(`${otherwise}, since the questions were cancelled`, "Run the command again.");
  }
  return {
    ask: (question) => readLine(question).then(answered),
    askSecret: (question) => readSecret(question).then(answered),
  };
}

/** Returns only if the person at the terminal says yes. */
export async function confirm(question: string, otherwise = "nothing was applied"): Promise<void> {
  if (!process.stdin.isTTY) {
    throw new Failure(
      `${otherwise}, since there is no terminal to ask on`,
      "Add --yes to continue without being asked.",
    );
  }
  const answer = (await readLine(`${question} Type yes to go on: `)) ?? "";
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure(`${otherwise}, since the answer was not yes`);
}

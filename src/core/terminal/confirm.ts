import { createInterface } from "node:readline";
import { Failure } from "../../lib/problem.ts";

/** Returns only if the person at the terminal says yes. */
export async function confirm(question: string, otherwise = "nothing was applied"): Promise<void> {
  if (!process.stdin.isTTY) {
    throw new Failure(`${otherwise}, since there is no terminal to ask on`, "Add --yes to go on without asking.");
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.on("close", () => resolve("")).question(`${question} Type yes to go on: `, resolve);
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure(`${otherwise}, since the answer was not yes`);
}

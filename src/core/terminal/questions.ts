import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { Failure } from "../../lib/problem.ts";

export interface Prompter extends Disposable {
  /** Throws if the person gives up, with Ctrl-C or Ctrl-D. */
  ask(question: string): Promise<string>;
  /** The same, without showing what is typed. */
  askSecret(question: string): Promise<string>;
}

export function canAsk(): boolean {
  return process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** One reader for all the questions, so that answers that were typed or pasted ahead are not lost. */
export function openPrompter(otherwise: string): Prompter {
  // Typing is shown only while `ask` waits, so a secret that is pasted ahead of its question is not shown either.
  let isEchoing = false;
  const output = new Writable({
    write(chunk, _, done) {
      if (isEchoing) process.stderr.write(chunk);
      done();
    },
  });
  const terminal = createInterface({ input: process.stdin, output, terminal: canAsk(), historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  let isOpen = true;
  terminal.on("close", () => {
    isOpen = false;
  });
  terminal.on("line", () => {
    isEchoing = false;
  });

  /** Between questions the terminal is free, for Ctrl-C and for a program such as ssh that asks for a passphrase. */
  function listen(isOn: boolean): void {
    // Resuming a closed reader would keep the process alive.
    if (!isOpen) return;
    if (canAsk()) process.stdin.setRawMode(isOn);
    if (isOn) terminal.resume();
    else terminal.pause();
  }
  listen(false);

  async function readAnswer(): Promise<string> {
    const { done, value } = await lines.next();
    listen(false);
    isEchoing = false;
    process.stderr.write("\n");
    if (done) throw new Failure(`${otherwise}, since the questions were cancelled`, "Run the command again.");
    return value.trim();
  }

  return {
    ask(question) {
      listen(true);
      isEchoing = true;
      terminal.setPrompt(question);
      if (isOpen) terminal.prompt();
      return readAnswer();
    },
    askSecret(question) {
      listen(true);
      process.stderr.write(question);
      return readAnswer();
    },
    [Symbol.dispose]: () => terminal.close(),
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
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.on("close", () => resolve("")).question(`${question} Type yes to go on: `, resolve);
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Failure(`${otherwise}, since the answer was not yes`);
}

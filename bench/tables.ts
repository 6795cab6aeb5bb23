// The figures, as the Markdown tables that the performance page shows.

export const MISSED_A_TARGET = 2;

let openTable = "";

const lineOf = (cells: string[]) => `| ${cells.join(" | ")} |`;

/** Prints cells by their headings. Other headings than the last row's start a new table. */
export function printRow(row: Record<string, string>): void {
  const headings = Object.keys(row);
  if (lineOf(headings) !== openTable) console.log(`\n${lineOf(headings)}\n${lineOf(headings.map(() => "---"))}`);
  openTable = lineOf(headings);
  console.log(lineOf(Object.values(row)));
}

/** A count is shown whole, and any other number with three digits. */
export function figure(value: number): string {
  return value.toLocaleString("en", Number.isInteger(value) ? {} : { maximumSignificantDigits: 3 });
}

export function printResult(what: string, result: string, target: string, isMet: boolean): void {
  printRow({ Measure: what, Result: result, Target: isMet ? target : `**Missed:** ${target}` });
  if (!isMet) process.exitCode = MISSED_A_TARGET;
}

export function report(what: string, value: number, target?: { atMost: number } | { atLeast: number }): void {
  if (!target) printResult(what, figure(value), "none", true);
  else if ("atMost" in target)
    printResult(what, figure(value), `at most ${figure(target.atMost)}`, value <= target.atMost);
  else printResult(what, figure(value), `at least ${figure(target.atLeast)}`, value >= target.atLeast);
}

// Commands in messages, written so that the reader can paste them.

let program = "totango-gitops";

/** How the reader starts this program, such as `./totango-gitops`. */
export function setProgramName(name: string): void {
  program = name;
}

/** Quoted where a shell would read more than text in it. Double quotes come first, since Windows knows no others. */
export function quoteArgument(argument: string): string {
  if (/^[\p{L}\p{N}@._+=:,/-]+$/u.test(argument)) return argument;
  if (!/["$`\\!%]/.test(argument)) return `"${argument}"`;
  return `'${argument.replaceAll("'", "'\\''")}'`;
}

/** `fixed` is our own text, such as `drift --accept`. Each of `values` is one argument, and may be anyone's text. */
export function commandLine(fixed: string, ...values: string[]): string {
  return [program, fixed, ...values.map(quoteArgument)].join(" ");
}

/** The same in backticks, for a sentence. */
export function command(fixed: string, ...values: string[]): string {
  return `\`${commandLine(fixed, ...values)}\``;
}

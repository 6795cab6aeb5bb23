/** Where a problem is. */
export interface Place {
  file?: string;
  line?: number;
  column?: number;
  /** The text of that line. */
  source?: string;
  /** The person whom it is about. */
  userName?: string;
}

/** What is wrong, and what to do about it. */
export interface ProblemText {
  message: string;
  remedy?: string;
  /** Lines of config that would put it right, shown as they are. */
  paste?: string[];
}

export interface Problem extends Place, ProblemText {
  severity: "error" | "warning";
}

export type KeyPath = readonly (string | number)[];

/** Finds a key in a file. Positions cost time, so they are worked out only when there is a problem. */
export type Locate = (file: string, path: KeyPath) => Place;

export function error(message: string, remedy: string | undefined, place?: Place): Problem {
  return { severity: "error", ...place, message, remedy };
}

export function warning(message: string, remedy: string | undefined, place?: Place): Problem {
  return { severity: "warning", ...place, message, remedy };
}

export function isError(problem: Problem): boolean {
  return problem.severity === "error";
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** An expected way to fail: shown to the user as problems, without a stack trace. */
export class Failure extends Error {
  readonly problems: Problem[];

  constructor(problems: Problem[]);
  constructor(message: string, remedy?: string, place?: Place);
  constructor(what: string | Problem[], remedy?: string, place?: Place) {
    const problems = typeof what === "string" ? [error(what, remedy, place)] : what;
    super(problems.find(isError)?.message);
    this.problems = problems;
  }
}

/** The reason to abort a run with when it is told to stop. */
export class Interrupted extends Failure {
  constructor(signal: string) {
    super(`the run was interrupted by ${signal}`, "Run the same command or job again to finish.");
  }
}

/** Throws them all if any is an error. */
export function assertNoErrors(problems: Problem[]): void {
  if (problems.some(isError)) throw new Failure(problems);
}

export function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}

export function problemsOf(cause: unknown): Problem[] {
  return cause instanceof Failure ? cause.problems : [error(messageOf(cause), undefined)];
}

/** Runs `read`. If it fails, its problems are added to `problems`, so that all can be reported at once. */
export function collectProblems<T>(problems: Problem[], read: () => T): T | undefined {
  try {
    return read();
  } catch (cause) {
    problems.push(...problemsOf(cause));
    return undefined;
  }
}

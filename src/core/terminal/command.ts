// A command as data. Each feature lists its own in its commands.ts, and cli/commands.ts collects them.
import type { Format } from "./output.ts";

/** What every command is given. A command with flags of its own extends this. */
export interface Options {
  format: Format;
  /** What follows the command and is no flag, such as an email address. */
  operands: string[];
  config?: string;
  today?: string;
  sandbox?: boolean;
}

export type Flag = readonly [syntax: string, help: string];

export interface CommandSpec {
  /** The name, then the operands: `offboard <email>`. */
  usage: string;
  /** The command that this is a subcommand of. */
  parent?: { name: string; summary: string };
  summary: string;
  flags: Flag[];
  formats?: Format[];
  examples: string[];
  /** A command's code is loaded only when it runs. `run` returns the exit code. */
  load(): Promise<{ run(options: Options): Promise<number> }>;
}

export const EXIT = { done: 0, failed: 1, differences: 2 } as const;

export const GITHUB = { name: "github", summary: "the jobs that run inside GitHub Actions" };
export const FORMATS: Format[] = ["text", "json", "markdown"];

export const CONFIG: Flag = ["--config <file>", "the config to use (default: totango.yaml in this folder)"];
export const TODAY: Flag = ["--today <date>", "act as if today were this day, written as YYYY-MM-DD"];
export const SANDBOX: Flag = ["--sandbox", "practise on a built-in copy of Totango, and leave the real one alone"];
export const YES: Flag = ["-y, --yes", "do not ask for confirmation"];
export const DRY_RUN: Flag = ["--dry-run", "say what would be written, and write nothing"];
export const COMMON_FLAGS = [CONFIG, TODAY, SANDBOX];

import { COMMON_FLAGS, type CommandSpec, FORMATS, GITHUB } from "../../core/terminal/command.ts";

export const driftCommands: CommandSpec[] = [
  {
    usage: "drift",
    summary: "find what was changed by hand in Totango; exits with 2 if anything was",
    flags: COMMON_FLAGS,
    formats: FORMATS,
    examples: ["drift"],
    load: () => import("./command.ts"),
  },
  {
    usage: "drift",
    parent: GITHUB,
    summary: "keep one issue about drift up to date",
    flags: COMMON_FLAGS,
    examples: ["github drift"],
    load: () => import("./job.ts"),
  },
];

import { COMMON_FLAGS, type CommandSpec, DRY_RUN, FORMATS, GITHUB } from "../../core/terminal/command.ts";

export const driftCommands: CommandSpec[] = [
  {
    usage: "drift [email...]",
    summary: "find what was changed by hand in Totango, and accept it if you want to",
    flags: [
      ...COMMON_FLAGS,
      ["--accept", "write what Totango has into the user files; access and admin rights only for the people named"],
      ["--offboard", "write a file that deactivates each named account that has no file"],
      ["--ignore", "add each named account that has no file to `ignore` in the config"],
      DRY_RUN,
    ],
    formats: FORMATS,
    examples: ["drift", "drift --accept", "drift --accept ana@example.com", "drift --offboard kit@example.com"],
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

import { COMMON_FLAGS, type CommandSpec, DRY_RUN, FORMATS } from "../../core/terminal/command.ts";

export const importCommands: CommandSpec[] = [
  {
    usage: "import",
    summary: "write user files and state from the live tenant, or files from a spreadsheet",
    flags: [
      ...COMMON_FLAGS,
      ["--csv <file>", "read a spreadsheet instead of the tenant"],
      ["--complete", "the sheet lists everyone: mark those who are not in it as inactive"],
      DRY_RUN,
    ],
    formats: FORMATS,
    examples: ["import", "import --csv people.csv", "import --csv everyone.xlsx --complete --dry-run"],
    load: () => import("./command.ts"),
  },
];

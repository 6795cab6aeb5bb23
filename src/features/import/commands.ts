import {
  COMMON_FLAGS,
  CONFIG,
  type CommandSpec,
  DRY_RUN,
  type Flag,
  FORMATS,
  GITHUB,
  TODAY,
} from "../../core/terminal/command.ts";

const COMPLETE: Flag = ["--complete", "the list has everyone, so mark those who are not in it as inactive"];

export const importCommands: CommandSpec[] = [
  {
    usage: "import",
    summary: "write a file for each person in Totango, or update the files from HR's list",
    flags: [
      ...COMMON_FLAGS,
      ["--csv <file>", "read HR's list, as CSV or .xlsx, instead of Totango"],
      COMPLETE,
      DRY_RUN,
    ],
    formats: FORMATS,
    examples: ["import", "import --csv people.csv", "import --csv everyone.xlsx --complete --dry-run"],
    load: () => import("./command.ts"),
  },
  {
    usage: "import",
    parent: GITHUB,
    summary: "turn HR's list into one pull request, and keep that up to date",
    flags: [CONFIG, TODAY, ["--csv <file>", "HR's list, as CSV or .xlsx (default: download HR_EXPORT_URL)"], COMPLETE],
    examples: ["github import --csv staff.csv --complete"],
    load: () => import("./github/job.ts"),
  },
];

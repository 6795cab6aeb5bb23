import { COMMON_FLAGS, type CommandSpec, type Flag, FORMATS, GITHUB } from "../../core/terminal/command.ts";

const SINCE: Flag = ["--since <date>", "the first day of the period"];
const UNTIL: Flag = ["--until <date>", "the last day of the period"];

export const reviewCommands: CommandSpec[] = [
  {
    usage: "history [email]",
    summary: "show who changed what, and when",
    flags: [...COMMON_FLAGS, SINCE, UNTIL],
    formats: [...FORMATS, "csv"],
    examples: ["history ana@example.com", "history --since 2027-01-01 --until 2027-03-31 --format csv"],
    load: () => import("./history/command.ts"),
  },
  {
    usage: "report",
    summary: "show who has which access",
    flags: [...COMMON_FLAGS, ["--live", "list every account in the tenant as it is now"], SINCE, UNTIL],
    formats: [...FORMATS, "csv", "html"],
    examples: ["report --format csv > access.csv", "report --live --since 2027-01-01 --format html > review.html"],
    load: () => import("./report/command.ts"),
  },
  {
    usage: "report",
    parent: GITHUB,
    summary: "write the report and its sheets to totango-review/, for the run to attach",
    flags: [...COMMON_FLAGS, SINCE, UNTIL],
    examples: ["github report"],
    load: () => import("./report/job.ts"),
  },
];

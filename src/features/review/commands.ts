import { COMMON_FLAGS, type CommandSpec, DRY_RUN, type Flag, FORMATS, GITHUB } from "../../core/terminal/command.ts";

const SINCE: Flag = ["--since <date>", "the first day of the period"];
const UNTIL: Flag = ["--until <date>", "the last day of the period"];

const USAGE: Flag = ["--usage <file>", "a CSV file or a workbook with each person's address and last login"];
const LIVE: Flag = ["--live", "read Totango, to include accounts and changes made by hand"];

const REVIEW = { name: "review", summary: "ask each manager who still needs access, and keep the evidence" };

export const reviewCommands: CommandSpec[] = [
  {
    usage: "show <text...>",
    summary: "look up a person, a team or a role",
    flags: COMMON_FLAGS,
    formats: FORMATS,
    examples: ["show ana@example.com", "show Ana Núñez", "show EMEA --format json"],
    load: () => import("./show/command.ts"),
  },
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
    flags: [...COMMON_FLAGS, LIVE, SINCE, UNTIL],
    formats: [...FORMATS, "csv", "html"],
    examples: ["report --format csv > access.csv", "report --live --since 2027-01-01 --format html > report.html"],
    load: () => import("./report/command.ts"),
  },
  {
    usage: "seats",
    summary: "show what the seats cost, and which are unused",
    flags: [
      ...COMMON_FLAGS,
      LIVE,
      USAGE,
      ["--unused-days <days>", "days with no login that make a seat unused (default: 90)"],
    ],
    formats: [...FORMATS, "csv", "html"],
    examples: ["seats", "seats --usage logins.csv --format html > seats.html"],
    load: () => import("./seats/command.ts"),
  },
  {
    usage: "start <name>",
    parent: REVIEW,
    summary: "record who has access today, and write a sheet and a page for each reviewer",
    flags: [
      ...COMMON_FLAGS,
      ["--fallback <email>", "who reviews the people with no manager (required)"],
      ["--out <folder>", "where to write the files for the reviewers (required)"],
      ["--live", "read Totango, and add its active accounts that have no file or are ignored"],
      USAGE,
    ],
    formats: FORMATS,
    examples: ["review start 2027-q1 --fallback it@example.com --out sheets"],
    load: () => import("./campaign/start/command.ts"),
  },
  {
    usage: "record <name> <file...>",
    parent: REVIEW,
    summary: "record the returned sheets, and write their removals and downgrades into the user files",
    flags: [...COMMON_FLAGS, DRY_RUN],
    formats: FORMATS,
    examples: ["review record 2027-q1 bo.csv priya.xlsx", "review record 2027-q1 answers/"],
    load: () => import("./campaign/record/command.ts"),
  },
  {
    usage: "status <name>",
    parent: REVIEW,
    summary: "show who still owes answers, with reminders to paste; exit with 2 if anyone does",
    flags: [...COMMON_FLAGS, ["--out <folder>", "write the files of those reviewers again"], USAGE, LIVE],
    formats: FORMATS,
    examples: ["review status 2027-q1"],
    load: () => import("./campaign/status.ts"),
  },
  {
    usage: "close <name>",
    parent: REVIEW,
    summary: "accept no more answers, and write the evidence for an auditor",
    flags: [...COMMON_FLAGS, LIVE],
    formats: FORMATS,
    examples: ["review close 2027-q1"],
    load: () => import("./campaign/close/command.ts"),
  },
  {
    usage: "review",
    parent: GITHUB,
    summary: "check the sheets in reviews/NAME/returned/, and propose their decisions in a pull request",
    flags: COMMON_FLAGS,
    examples: ["github review"],
    load: () => import("./campaign/record/job.ts"),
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

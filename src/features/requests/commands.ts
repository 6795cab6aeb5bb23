import {
  COMMON_FLAGS,
  CONFIG,
  type CommandSpec,
  DRY_RUN,
  FORMATS,
  GITHUB,
  TODAY,
} from "../../core/terminal/command.ts";

export const requestsCommands: CommandSpec[] = [
  {
    usage: "offboard <email...>",
    summary: "end people's access, by changing their files",
    flags: [
      ...COMMON_FLAGS,
      ["--on <date>", "their last day with access, as YYYY-MM-DD (default: access ends at the next apply)"],
      ["--reports-to <email>", "the new manager of those who report to them"],
      ["--reason <text>", "why they leave; it is kept in their file, and shown in the plan and in history"],
      DRY_RUN,
    ],
    formats: FORMATS,
    examples: [
      "offboard ana@example.com",
      "offboard ana@example.com --on 2027-06-30 --reports-to bo@example.com",
      'offboard ana@example.com kit@example.com --reason "Contract ended"',
    ],
    load: async () => ({ run: (await import("./edit-commands.ts")).runOffboard }),
  },
  {
    usage: "rename-team <old> <new>",
    summary: "rename a team in the user files, the roles, the policy and import.only",
    flags: [...COMMON_FLAGS, DRY_RUN],
    formats: FORMATS,
    examples: ['rename-team EMEA "Europe and Africa"'],
    load: async () => ({ run: (await import("./edit-commands.ts")).runRenameTeam }),
  },
  {
    usage: "request",
    parent: GITHUB,
    summary: "turn an issue that was made with a request form into a pull request",
    flags: [CONFIG, TODAY],
    examples: ["github request"],
    load: () => import("./job.ts"),
  },
];

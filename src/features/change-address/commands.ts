import { COMMON_FLAGS, type CommandSpec, DRY_RUN, FORMATS } from "../../core/terminal/command.ts";

export const changeAddressCommands: CommandSpec[] = [
  {
    usage: "change-address <old> <new>",
    summary: "give one person, or everyone at a domain, a new email address",
    flags: [...COMMON_FLAGS, ["--domain", "<old> and <new> are domains, such as example.com"], DRY_RUN],
    formats: FORMATS,
    examples: [
      "change-address ana@example.com ana.nunez@example.com",
      "change-address --domain acme.example example.com --dry-run",
    ],
    load: () => import("./command.ts"),
  },
];

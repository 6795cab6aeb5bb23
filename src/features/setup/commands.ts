import { COMMON_FLAGS, type CommandSpec, FORMATS, YES } from "../../core/terminal/command.ts";

export const setupCommands: CommandSpec[] = [
  {
    usage: "init",
    summary: "set up a repository: config, an example person, schemas and workflows",
    flags: [
      ["--url <url>", "the tenant's SCIM base URL"],
      ["--owner <email>", "the owner of the Totango token, who is then protected"],
      ["--timezone <zone>", "the time zone of start and end dates, such as Europe/Paris"],
      ["--action <owner/repo@ref>", "the copy of this project that the workflows use"],
      ["--upgrade", "bring the generated files of this repository up to this version"],
    ],
    examples: [
      "init",
      "init --url https://api.totango.com/api/v2/scim/services/235 --owner it@example.com --timezone Europe/Paris",
      "init --upgrade",
    ],
    load: () => import("./init/command.ts"),
  },
  {
    usage: "doctor",
    summary: "test the config, credentials, state and the tenant's API; only --probe writes",
    flags: [
      ...COMMON_FLAGS,
      ["--probe <address>", "take a throwaway account at this address through its whole life"],
      YES,
    ],
    formats: FORMATS,
    examples: ["doctor", "doctor --probe totango-probe@example.com"],
    load: () => import("./doctor/command.ts"),
  },
];

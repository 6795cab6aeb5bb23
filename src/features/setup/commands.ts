import { COMMON_FLAGS, type CommandSpec, DRY_RUN, type Flag, FORMATS, YES } from "../../core/terminal/command.ts";

const INIT_FLAGS: Flag[] = [
  ["--url <url>", "Totango's SCIM base URL"],
  ["--owner <email>", "the owner of the Totango token, who will never be deactivated"],
  ["--timezone <zone>", "the time zone of start and end dates, such as Europe/Paris"],
  ["--solo", "you work alone: require no approval from a second person"],
  ["--config <file>", "the config of a second tenant, such as eu.yaml"],
  ["--runs-on <label>", "the runner for the workflows (default: ubuntu-latest)"],
  ["--action <owner/repo@ref>", "run this action in the workflows, and keep no copy of the tool"],
];

export const setupCommands: CommandSpec[] = [
  {
    usage: "setup [folder]",
    summary: "set up a clone of an empty repository: files, GitHub's settings, and a first import",
    flags: [
      ...INIT_FLAGS,
      ["--repository-secret", "if GitHub allows no environment, store the token where every branch can read it"],
      DRY_RUN,
      YES,
    ],
    examples: ["setup", "setup ../people --dry-run"],
    load: () => import("./bootstrap/command.ts"),
  },
  {
    usage: "init",
    summary: "write a repository's files only, or upgrade them",
    flags: [
      ...INIT_FLAGS,
      ["--upgrade", "bring the generated files of this repository up to this version"],
      ["--check", "compare this repository's copy of the tool with this build, and write nothing"],
    ],
    examples: [
      "init",
      "init --url https://api.totango.com/api/v2/scim/services/235 --owner it@example.com --timezone Europe/Paris",
      "init --upgrade",
      "init --config eu.yaml",
    ],
    load: () => import("./init/command.ts"),
  },
  {
    usage: "doctor",
    summary: "check the config, the tokens, the workflows and GitHub's settings",
    flags: [
      ...COMMON_FLAGS,
      ["--probe <address>", "test Totango by creating, changing and deactivating an account at this unused address"],
      ["--test-alert", "send a test alert by each way that is set up"],
      YES,
    ],
    formats: FORMATS,
    examples: ["doctor", "doctor --probe totango-probe@example.com", "doctor --test-alert"],
    load: () => import("./doctor/command.ts"),
  },
];

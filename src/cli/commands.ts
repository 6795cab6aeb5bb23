// Every command. To remove a feature, delete its folder, its import and its line in COMMAND_GROUPS.
// Its tests and benchmarks go with it.
import {
  COMMON_FLAGS,
  CONFIG,
  type CommandSpec,
  type Flag,
  FORMATS,
  GITHUB,
  SANDBOX,
  TODAY,
  YES,
} from "../core/terminal/command.ts";
import { changeAddressCommands } from "../features/change-address/commands.ts";
import { cutOffCommands, withNow } from "../features/cut-off/commands.ts";
import { driftCommands } from "../features/drift/commands.ts";
import { importCommands } from "../features/import/commands.ts";
import { withReminders } from "../features/reminders/commands.ts";
import { requestsCommands } from "../features/requests/commands.ts";
import { reviewCommands } from "../features/review/commands.ts";
import { setupCommands } from "../features/setup/commands.ts";

const REFRESH: Flag = ["--refresh", "read Totango first, and undo what was changed there by hand"];

const planCommands: CommandSpec[] = [
  {
    usage: "validate",
    summary: "check the config and the user files",
    flags: COMMON_FLAGS,
    formats: FORMATS,
    examples: ["validate"],
    load: () => import("./validate.ts"),
  },
  {
    usage: "plan",
    summary: "show what would change, without calling Totango",
    flags: [
      ...COMMON_FLAGS,
      ["--out <file>", "save the plan, for apply --plan"],
      ["--detailed-exitcode", "exit with 2 if there are changes"],
      REFRESH,
    ],
    formats: FORMATS,
    examples: ["plan", "plan --today 2027-07-01", "plan --out plan.json"],
    load: () => import("./plan.ts"),
  },
  {
    usage: "apply",
    summary: "make the changes in Totango",
    flags: [
      ...COMMON_FLAGS,
      YES,
      ["--plan <file>", "apply exactly this saved plan"],
      REFRESH,
      ["--skip-approval <reason>", "give what is held for approval, and record this reason in history"],
    ],
    formats: FORMATS,
    examples: ["apply --sandbox", "apply --plan plan.json --yes"],
    load: () => import("./apply.ts"),
  },
];

const otherCommands: CommandSpec[] = [
  {
    usage: "unlock",
    summary: "release the lock that a crashed apply left behind",
    flags: [CONFIG, SANDBOX],
    examples: ["unlock"],
    load: () => import("./unlock.ts"),
  },
  {
    usage: "sandbox",
    summary: "run a practice copy of Totango's API on this computer",
    flags: [
      ["--port <port>", "the port to listen on (default: any free one)"],
      ["--rate-limit <calls>", "calls to allow in a minute (default: 100, as in Totango)"],
    ],
    examples: ["sandbox --port 8080"],
    load: () => import("./sandbox.ts"),
  },
];

const jobs: CommandSpec[] = [
  {
    usage: "plan",
    parent: GITHUB,
    summary: "plan a pull request, and keep a comment on it up to date",
    flags: COMMON_FLAGS,
    examples: ["github plan"],
    load: () => import("../ci/plan/job.ts"),
  },
  {
    usage: "apply",
    parent: GITHUB,
    summary: "apply the default branch, and report on the pull requests that were merged",
    flags: [CONFIG, TODAY, REFRESH],
    examples: ["github apply"],
    load: () => import("../ci/apply/job.ts").then(withReminders),
  },
];

/** By task, as --help lists them. */
export const COMMAND_GROUPS: Record<string, CommandSpec[]> = {
  "Set up": setupCommands,
  "Check and apply changes": [...planCommands, ...jobs],
  "Change people": [...requestsCommands.map(withNow), ...cutOffCommands, ...changeAddressCommands],
  "Import people": importCommands,
  "Find changes made by hand": driftCommands,
  "Look up and review access": reviewCommands,
  Other: otherCommands,
};

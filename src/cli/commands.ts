// The command line as data. A command's code is loaded only when it runs.

import type { Options } from "../core/terminal/options.ts";
import type { Format } from "../core/terminal/output.ts";

export const FLAGS = {
  config: ["--config <file>", "the config to use (default: totango.yaml in this folder)"],
  today: ["--today <date>", "take this day, as YYYY-MM-DD, for today"],
  sandbox: ["--sandbox", "use the built-in stand-in for Totango, with data and state of its own"],
  refresh: ["--refresh", "read the live tenant first, and put right what was changed by hand"],
  out: ["--out <file>", "save the plan, for apply --plan"],
  detailedExitcode: ["--detailed-exitcode", "exit with 2 if there are changes"],
  yes: ["-y, --yes", "do not ask"],
  plan: ["--plan <file>", "apply exactly this saved plan"],
  csv: ["--csv <file>", "read a spreadsheet instead of the tenant"],
  complete: ["--complete", "the sheet lists everyone: mark those who are not in it as inactive"],
  dryRun: ["--dry-run", "say what would be written, and write nothing"],
  on: ["--on <date>", "their last day with access, as YYYY-MM-DD (default: access ends at the next apply)"],
  reportsTo: ["--reports-to <email>", "the new manager of those who report to them"],
  probe: ["--probe <address>", "take a throwaway account at this address through its whole life"],
  live: ["--live", "list every account in the tenant as it is now"],
  since: ["--since <date>", "the first day of the period"],
  until: ["--until <date>", "the last day of the period"],
  owner: ["--owner <email>", "the owner of the Totango token, who is then protected"],
  timezone: ["--timezone <zone>", "the time zone of start and end dates, such as Europe/Paris"],
  upgrade: ["--upgrade", "bring the generated files of this repository up to this version"],
  url: ["--url <url>", "the tenant's SCIM base URL"],
  action: ["--action <owner/repo@ref>", "the copy of this project that the workflows use"],
  port: ["--port <port>", "the port to listen on (default: any free one)"],
  rateLimit: ["--rate-limit <calls>", "calls to allow in a minute (default: 100, as in Totango)"],
} satisfies Record<string, [flags: string, help: string]>;

export interface CommandSpec {
  summary: string;
  flags: (keyof typeof FLAGS)[];
  formats?: Format[];
  examples: string[];
  /** `run` returns the exit code. */
  load(): Promise<{ run(options: Options): Promise<number> }>;
}

const formats: Format[] = ["text", "json", "markdown"];
const common = ["config", "today", "sandbox"] as const;

export const COMMANDS: Record<"main" | "github", Record<string, CommandSpec>> = {
  main: {
    init: {
      summary: "set up a repository: config, an example person, schemas and workflows",
      flags: ["url", "owner", "timezone", "action", "upgrade"],
      examples: [
        "init",
        "init --url https://api.totango.com/api/v2/scim/services/235 --owner it@example.com --timezone Europe/Paris",
        "init --upgrade",
      ],
      load: () => import("../features/setup/init/command.ts"),
    },
    validate: {
      summary: "check the config and the user files",
      flags: [...common],
      formats,
      examples: ["validate"],
      load: () => import("./validate.ts"),
    },
    plan: {
      summary: "show what would change, without calling Totango",
      flags: [...common, "out", "detailedExitcode", "refresh"],
      formats,
      examples: ["plan", "plan --today 2027-07-01", "plan --out plan.json"],
      load: () => import("./plan.ts"),
    },
    apply: {
      summary: "make the changes in Totango",
      flags: [...common, "yes", "plan", "refresh"],
      formats,
      examples: ["apply --sandbox", "apply --plan plan.json --yes"],
      load: () => import("./apply.ts"),
    },
    import: {
      summary: "write user files and state from the live tenant, or files from a spreadsheet",
      flags: [...common, "csv", "complete", "dryRun"],
      formats,
      examples: ["import", "import --csv people.csv", "import --csv everyone.xlsx --complete --dry-run"],
      load: () => import("../features/import/command.ts"),
    },
    "offboard <email>": {
      summary: "write in the files that someone leaves, and who takes over their reports",
      flags: [...common, "on", "reportsTo", "dryRun"],
      formats,
      examples: ["offboard ana@example.com", "offboard ana@example.com --on 2027-06-30 --reports-to bo@example.com"],
      load: () => import("../features/requests/offboard-command.ts"),
    },
    "rename-team <old> <new>": {
      summary: "rename a team in the user files, the roles and the policy",
      flags: [...common, "dryRun"],
      formats,
      examples: ['rename-team EMEA "Europe and Africa"'],
      load: () => import("../features/requests/rename-team-command.ts"),
    },
    drift: {
      summary: "find what was changed by hand in Totango; exits with 2 if anything was",
      flags: [...common],
      formats,
      examples: ["drift"],
      load: () => import("../features/drift/command.ts"),
    },
    "history [email]": {
      summary: "show who changed what, and when",
      flags: [...common, "since", "until"],
      formats: [...formats, "csv"],
      examples: ["history ana@example.com", "history --since 2027-01-01 --until 2027-03-31 --format csv"],
      load: () => import("../features/review/history/command.ts"),
    },
    report: {
      summary: "show who has what: the access review",
      flags: [...common, "live", "since", "until"],
      formats: [...formats, "csv", "html"],
      examples: ["report --format csv > access.csv", "report --live --since 2027-01-01 --format html > review.html"],
      load: () => import("../features/review/report/command.ts"),
    },
    doctor: {
      summary: "test the config, credentials, state and the tenant's API; only --probe writes",
      flags: [...common, "probe", "yes"],
      formats,
      examples: ["doctor", "doctor --probe totango-probe@example.com"],
      load: () => import("../features/setup/doctor/command.ts"),
    },
    unlock: {
      summary: "release the lock of a run that is dead",
      flags: ["config", "sandbox"],
      examples: ["unlock"],
      load: () => import("./unlock.ts"),
    },
    sandbox: {
      summary: "serve a stand-in for Totango on this machine, until stopped",
      flags: ["port", "rateLimit"],
      examples: ["sandbox --port 8080"],
      load: () => import("./sandbox.ts"),
    },
  },
  github: {
    plan: {
      summary: "plan a pull request, and keep a comment on it up to date",
      flags: [...common],
      examples: ["github plan"],
      load: () => import("../ci/plan/job.ts"),
    },
    apply: {
      summary: "apply the default branch, and report on the pull requests that were merged",
      flags: ["config", "today", "refresh"],
      examples: ["github apply"],
      load: () => import("../ci/apply/job.ts"),
    },
    drift: {
      summary: "keep one issue about drift up to date",
      flags: [...common],
      examples: ["github drift"],
      load: () => import("../features/drift/job.ts"),
    },
    report: {
      summary: "write the access review and its sheets to totango-review/, for the run to attach",
      flags: [...common, "since", "until"],
      examples: ["github report"],
      load: () => import("../features/review/report/job.ts"),
    },
    request: {
      summary: "turn an issue that was made with a request form into a pull request",
      flags: ["config", "today"],
      examples: ["github request"],
      load: () => import("../features/requests/job.ts"),
    },
  },
};

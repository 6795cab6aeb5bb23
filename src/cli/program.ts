// From arguments to the command that they name, and from its errors to an exit code.
import { Command, CommanderError, Option } from "commander";
import { CONFIG, type CommandSpec, GITHUB, type Options } from "../core/terminal/command.ts";
import { print, printProblems, printToStderr } from "../core/terminal/output.ts";
import { bundleManifest } from "../lib/bundle.ts";
import { commandLine, setProgramName } from "../lib/command-line.ts";
import { hasCode } from "../lib/files.ts";
import { error, Failure, messageOf, type Problem } from "../lib/problem.ts";
import { COMMAND_GROUPS } from "./commands.ts";
import { programName, repositoryConfig } from "./repository-copy.ts";

/** Commander runs a command, but does not pass on what it returns. */
interface Exit {
  code: number;
}

function optionsOf(command: Command, spec: CommandSpec): Options {
  const given = command.opts();
  const config = given.config ?? (spec.flags.includes(CONFIG) ? repositoryConfig() : undefined);
  return { ...given, config, format: given.format ?? "text", operands: command.args };
}

/** In a list of commands, each has its first example under its summary. */
function describe(command: Command, summary: string, examples: string[]): Command {
  const lines = examples.map((example) => commandLine(example));
  const list = lines.map((line) => `  ${line}`).join("\n");
  return command
    .description(summary)
    .summary(`${summary}\nExample: ${lines[0]}`)
    .addHelpText("after", `\nExample:\n${list}`);
}

function addCommand(parent: Command, spec: CommandSpec, exit: Exit): void {
  const command = describe(parent.command(spec.usage), spec.summary, spec.examples);
  for (const flag of spec.flags) command.option(...flag);
  if (spec.formats) {
    command.addOption(new Option("--format <format>", "how to print the result").choices(spec.formats).default("text"));
  }
  command.action(async () => {
    const { run } = await spec.load();
    exit.code = await run(optionsOf(command, spec));
  });
}

/** A parent is added along with its first subcommand, whose example it shows. */
function parentOf({ parent, examples }: CommandSpec, program: Command): Command {
  if (!parent) return program;
  const added = program.commands.find((command) => command.name() === parent.name);
  return added ?? describe(program.command(parent.name), parent.summary, examples.slice(0, 1));
}

function buildProgram(exit: Exit): Command {
  const program = new Command("totango-gitops")
    .description("Manage who can log in to Totango, with one YAML file for each person in git.")
    .version(bundleManifest().version)
    .exitOverride()
    .configureOutput({ writeOut: print, writeErr: printToStderr })
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .showHelpAfterError("Add --help to see how this command is used.")
    .addHelpText("after", `\nTo see a command's options, add --help. Example:\n  ${commandLine("offboard --help")}`);
  const isJob = ({ parent }: CommandSpec) => parent === GITHUB;
  for (const [task, specs] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(`${task}:`);
    for (const spec of specs) if (!isJob(spec)) addCommand(parentOf(spec, program), spec, exit);
  }
  // Every feature has a job for GitHub. Few people type those, so they come last.
  for (const job of Object.values(COMMAND_GROUPS).flat().filter(isJob)) addCommand(parentOf(job, program), job, exit);
  return program.helpCommand("help [command]", "show a command's options");
}

function unexpectedError(cause: unknown): Problem {
  if (hasCode(cause, "MODULE_NOT_FOUND")) {
    const remedy =
      "Run `node ../totango-gitops/dist/cli.js init --upgrade`, with the path to your clone of the tool. Then commit all of .github/totango-gitops.";
    return error(`a part of this program is missing: ${messageOf(cause).split("\n")[0]}`, remedy);
  }
  const remedy = "If that does not say what to do, run again with TOTANGO_DEBUG=1 and report what it prints.";
  return error(messageOf(cause), remedy);
}

export async function runProgram(args: string[]): Promise<number> {
  const exit = { code: 0 };
  try {
    setProgramName(programName());
    await buildProgram(exit).parseAsync(args, { from: "user" });
    return exit.code;
  } catch (cause) {
    // Commander has printed its own words, help and the version among them.
    if (cause instanceof CommanderError) return cause.exitCode;
    if (process.env.TOTANGO_DEBUG && cause instanceof Error) printToStderr(`${cause.stack}\n`);
    printProblems(cause instanceof Failure ? cause.problems : [unexpectedError(cause)]);
    return 1;
  }
}

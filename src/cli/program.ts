// From arguments to the command that they name, and from its errors to an exit code.
import { Command, CommanderError, Option } from "commander";
import type { CommandSpec } from "../core/terminal/command.ts";
import { print, printAside, printProblems } from "../core/terminal/output.ts";
import { bundleManifest } from "../lib/bundle.ts";
import { error, Failure, messageOf } from "../lib/problem.ts";
import { COMMANDS } from "./commands.ts";

interface Exit {
  code: number;
}

function addCommand(parent: Command, spec: CommandSpec, exit: Exit): void {
  const command = parent.command(spec.usage).description(spec.summary);
  for (const flag of spec.flags) command.option(...flag);
  if (spec.formats)
    command.addOption(new Option("--format <format>", "how to print the result").choices(spec.formats).default("text"));
  command.addHelpText(
    "after",
    `\nExample:\n${spec.examples.map((example) => `  totango-gitops ${example}`).join("\n")}`,
  );
  command.action(async () => {
    const { run } = await spec.load();
    exit.code = await run({
      ...command.opts(),
      format: command.opts().format ?? "text",
      operands: command.args,
    });
  });
}

/** A parent is added along with its first subcommand, whose example it shows. */
function parentOf({ parent, examples }: CommandSpec, program: Command): Command {
  if (!parent) return program;
  const added = program.commands.find((command) => command.name() === parent.name);
  if (added) return added;
  const command = program.command(parent.name).description(parent.summary);
  return command.addHelpText("after", `\nExample:\n  totango-gitops ${examples[0]}`);
}

function buildProgram(exit: Exit): Command {
  const program = new Command("totango-gitops")
    .description("Manage Totango users as YAML files in git.")
    .version(bundleManifest().version)
    .exitOverride()
    .configureOutput({ writeOut: print, writeErr: printAside })
    .showHelpAfterError("Add --help to see how this command is used.")
    .addHelpText("after", "\nExample:\n  totango-gitops init\n  totango-gitops apply --sandbox");
  for (const spec of COMMANDS) addCommand(parentOf(spec, program), spec, exit);
  return program;
}

export async function runProgram(args: string[]): Promise<number> {
  const exit = { code: 0 };
  try {
    await buildProgram(exit).parseAsync(args, { from: "user" });
    return exit.code;
  } catch (cause) {
    // Commander has printed its own words, help and the version among them.
    if (cause instanceof CommanderError) return cause.exitCode;
    if (process.env.TOTANGO_DEBUG && cause instanceof Error) printAside(`${cause.stack}\n`);
    const remedy = "If that does not say what to do, run again with TOTANGO_DEBUG=1 and report what it prints.";
    printProblems(cause instanceof Failure ? cause.problems : [error(messageOf(cause), remedy)]);
    return 1;
  }
}

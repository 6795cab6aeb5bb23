#!/usr/bin/env node
import { Command, Option } from "commander";
import { COMMANDS, type CommandSpec, FLAGS } from "./commands/catalog.ts";
import { error, Failure, messageOf } from "./model/problem.ts";
import { hasCode, readPackageFile } from "./system/files.ts";
import { print, printAside, printProblems } from "./terminal/output.ts";

function addCommand(parent: Command, usage: string, spec: CommandSpec): void {
  const command = parent.command(usage).description(spec.summary);
  for (const flag of spec.flags) command.option(...FLAGS[flag]);
  if (spec.formats)
    command.addOption(new Option("--format <format>", "how to print the result").choices(spec.formats).default("text"));
  command.addHelpText(
    "after",
    `\nExample:\n${spec.examples.map((example) => `  totango-gitops ${example}`).join("\n")}`,
  );
  command.action(async () => {
    const { run } = await spec.load();
    process.exitCode = await run({
      ...command.opts(),
      format: command.opts().format ?? "text",
      email: command.args[0],
    });
  });
}

function buildProgram(): Command {
  const program = new Command("totango-gitops")
    .description("Manage Totango users as YAML files in git.")
    .version(JSON.parse(readPackageFile("package.json")).version)
    .configureOutput({ writeOut: print, writeErr: printAside })
    .showHelpAfterError("Add --help to see how this command is used.")
    .addHelpText("after", "\nExample:\n  totango-gitops init\n  totango-gitops apply --sandbox");
  for (const [usage, spec] of Object.entries(COMMANDS.main)) addCommand(program, usage, spec);
  const github = program.command("github").description("plan, apply and drift inside GitHub Actions");
  github.addHelpText("after", "\nExample:\n  totango-gitops github plan");
  for (const [usage, spec] of Object.entries(COMMANDS.github)) addCommand(github, usage, spec);
  return program;
}

// A reader that has gone, such as `head`, must not stop an apply halfway.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (cause) => {
    if (hasCode(cause, "EPIPE")) return;
    // Output that was lost, say to a full disk, is no success.
    process.once("exit", () => {
      process.exitCode ||= 1;
    });
  });
}

try {
  await buildProgram().parseAsync();
} catch (cause) {
  if (process.env.TOTANGO_DEBUG && cause instanceof Error) printAside(`${cause.stack}\n`);
  const remedy = "If that does not say what to do, run again with TOTANGO_DEBUG=1 and report what it prints.";
  printProblems(cause instanceof Failure ? cause.problems : [error(messageOf(cause), remedy)]);
  process.exitCode = 1;
}

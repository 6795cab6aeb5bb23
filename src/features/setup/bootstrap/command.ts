// `setup`: from a clone of an empty repository to the pull request with the first people.
import { existsSync } from "node:fs";
import { plain } from "../../../core/output/escape.ts";
import { EXIT } from "../../../core/terminal/command.ts";
import { print, printProblems } from "../../../core/terminal/output.ts";
import { canAsk, openPrompter, type Prompter } from "../../../core/terminal/questions.ts";
import { launcherCommand } from "../../../lib/bundle.ts";
import { setProgramName } from "../../../lib/command-line.ts";
import { Failure } from "../../../lib/problem.ts";
import { writtenRequireApproval } from "../checks/config.ts";
import type { SetupChoices } from "../checks/row.ts";
import { runChecks } from "../doctor/run.ts";
import { askMissingAnswers, readTotangoToken } from "../init/answers.ts";
import { type InitOptions, inspectRepository } from "../init/inspect.ts";
import { LAUNCHER } from "../init/templates.ts";
import { checksText } from "../result.ts";
import { nextSteps, planText, stepLine, unfinishedText } from "./output.ts";
import { notAllowedStep, planSetup, type SetupStep } from "./plan.ts";

interface SetupOptions extends InitOptions {
  yes?: boolean;
  dryRun?: boolean;
  solo?: boolean;
  repositorySecret?: boolean;
}

const YES = /^y(es)?$/i;
const NOT_STARTED = "nothing was changed";

/** Returns whether they chose to work alone. It is one question, also where that is offered. */
async function confirmPlan(terminal: Prompter | undefined, offersSolo: boolean): Promise<boolean> {
  if (!terminal)
    throw new Failure(`${NOT_STARTED}, since there is no terminal to ask on`, "Add --yes to go on without asking.");
  const answer = await terminal.ask(`Type yes to go on${offersSolo ? ", or solo to go on with no approvals" : ""}: `);
  if (offersSolo && answer.toLowerCase() === "solo") return true;
  if (YES.test(answer)) return false;
  throw new Failure(`${NOT_STARTED}, since the answer was not yes`);
}

/** Asks, checks and shows the plan. */
async function prepare(options: SetupOptions, terminal: Prompter | undefined) {
  const init = await inspectRepository(options, terminal && ((given) => askMissingAnswers(given, terminal, ["url"])));
  const totangoToken = await readTotangoToken(terminal);
  const requireApproval = writtenRequireApproval(init);
  const isSolo = options.solo === true || requireApproval === false;
  const plan = await planSetup({ ...init, totangoToken, isSolo });
  printProblems([...init.warnings, ...plan.steps.flatMap(({ warning }) => warning ?? [])]);
  print(planText(plan, isSolo));
  const hasWork = plan.steps.some(({ status }) => status === "to do");
  if (options.yes || options.dryRun || !hasWork) return { plan, isSolo };
  const offersSolo = plan.hasOneWriter && plan.pushesConfig && !isSolo && requireApproval === undefined;
  return { plan, isSolo: (await confirmPlan(terminal, offersSolo)) || isSolo };
}

async function confirmRepositorySecret(refusal: string, terminal: Prompter | undefined): Promise<void> {
  const risk = `GitHub does not allow a protected environment here (${refusal}). The token could be a repository secret instead, but then anyone who can push a branch can read it, and act as an admin of Totango`;
  if (terminal && YES.test(await terminal.ask(`${plain(risk)}.\nType yes to accept that: `))) return;
  throw new Failure(
    risk,
    "Move to a paid plan, or ask an owner of the organisation. To accept the risk, add --repository-secret.",
  );
}

async function runStep({ fix }: SetupStep, choices: SetupChoices): Promise<SetupStep> {
  try {
    await fix.apply(choices);
    return { fix, status: "done" };
  } catch (cause) {
    return notAllowedStep(fix, cause);
  }
}

async function runSteps(steps: SetupStep[], choices: SetupChoices): Promise<void> {
  const toDo = steps.filter(({ status }) => status === "to do");
  for (const [index, step] of toDo.entries()) {
    const ended = await runStep(step, choices).catch((cause) => {
      print(stepLine({ ...step, status: "failed" }) + unfinishedText(toDo.slice(index + 1)));
      throw cause;
    });
    print(stepLine(ended));
    if (ended.warning) printProblems([ended.warning]);
  }
}

export async function run(options: SetupOptions): Promise<number> {
  const [folder = "."] = options.operands;
  if (!existsSync(folder)) throw new Failure(`there is no folder ${folder}`, "Clone your repository there first.");
  const launcher = launcherCommand(folder);
  process.chdir(folder);

  using terminal = canAsk() ? openPrompter("the set-up stopped") : undefined;
  const { plan, isSolo } = await prepare(options, terminal);
  if (options.dryRun) {
    print(`This was a dry run: ${NOT_STARTED}.\n`);
    return EXIT.done;
  }
  const agreeToRepositorySecret = async (refusal: string) => {
    if (!options.repositorySecret) await confirmRepositorySecret(refusal, terminal);
  };
  await runSteps(plan.steps, { isSolo, agreeToRepositorySecret });

  if (existsSync(LAUNCHER)) setProgramName(launcher);
  const checks = await runChecks({}, { isAfterSetup: true });
  print((paint) => `\nWhat doctor finds:\n${checksText(checks, paint)}`);
  print(nextSteps(plan, isSolo));
  return checks.some(({ status }) => status === "failed") ? EXIT.failed : EXIT.done;
}

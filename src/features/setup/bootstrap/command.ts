// `setup`: from a clone of an empty repository to the pull request with the first people.
import { existsSync } from "node:fs";
import { type Edit, editYaml } from "../../../core/edit/yaml.ts";
import { plain } from "../../../core/output/escape.ts";
import { EXIT } from "../../../core/terminal/command.ts";
import { print, printProblems } from "../../../core/terminal/output.ts";
import { canAsk, openPrompter, type Prompter } from "../../../core/terminal/questions.ts";
import { launcherCommand } from "../../../lib/bundle.ts";
import { setProgramName } from "../../../lib/command-line.ts";
import { Failure } from "../../../lib/problem.ts";
import type { SetupChoices } from "../checks/row.ts";
import { runChecks } from "../doctor/run.ts";
import { answersInFlags, askMissingAnswers, readTotangoToken } from "../init/answers.ts";
import { type InitContext, type InitOptions, inspectRepository, unusedFlags, withConfigText } from "../init/inspect.ts";
import { isSolo } from "../init/rulesets.ts";
import { LAUNCHER } from "../init/templates.ts";
import { checksText } from "../result.ts";
import { mergeNextText, nextSteps, planText, stepLine, unfinishedText } from "./output.ts";
import { awaitsMerge, planSetup, type SetupPlan, type SetupStep, skippedStep } from "./plan.ts";

interface SetupOptions extends InitOptions {
  yes?: boolean;
  dryRun?: boolean;
  repositorySecret?: boolean;
}

const YES = /^y(es)?$/i;
const SOLO: Edit = { path: ["safety", "requireApproval"], value: false };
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

/** What the flags add to a config that is there already. Only `--solo` overrules a value. */
function flagEditsOf(options: SetupOptions, { config, configErrors }: InitContext): Edit[] {
  const { url, owner } = answersInFlags(options);
  const edits = [
    url && !config.tenant.url && { path: ["tenant", "url"], value: url },
    owner && config.safety.protected.length === 0 && { path: ["safety", "protected"], value: [owner] },
    options.solo && config.safety.requireApproval && SOLO,
  ];
  return configErrors.length > 0 ? [] : edits.filter((edit) => typeof edit === "object");
}

function withEdits<Context extends InitContext>(context: Context, edits: Edit[]): Context {
  return edits.length > 0 ? withConfigText(context, editYaml(context.configText, context.config.file, edits)) : context;
}

/** Asks, checks and shows the plan. */
async function prepare(options: SetupOptions, terminal: Prompter | undefined): Promise<SetupPlan> {
  const found = await inspectRepository(options, async (given) =>
    terminal ? askMissingAnswers(given, terminal, true) : given,
  );
  const flagEdits = flagEditsOf(options, found);
  const init = withEdits(found, flagEdits);
  const totangoToken = await readTotangoToken(
    terminal,
    init.hasConfig ? "; if GitHub has it already, press Enter" : "",
  );
  const plan = await planSetup({ ...init, flagEdits, totangoToken });
  const stepWarnings = plan.steps.flatMap(({ warning }) => warning ?? []);
  printProblems([...init.warnings, ...unusedFlags(options, init.config), ...stepWarnings]);
  print(planText(plan));
  const hasWork = plan.steps.some(({ status }) => status === "to do");
  if (options.yes || options.dryRun || !hasWork) return plan;
  const choseSolo = await confirmPlan(terminal, plan.hasOneWriter && plan.pushesConfig && !isSolo(init));
  return choseSolo ? { ...plan, context: withEdits(plan.context, [SOLO]) } : plan;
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
    return skippedStep(fix, cause);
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

  const terminal = canAsk() ? openPrompter("the set-up stopped") : undefined;
  const plan = await prepare(options, terminal);
  if (options.dryRun) {
    print(`This was a dry run: ${NOT_STARTED}.\n`);
    return EXIT.done;
  }
  const agreeToRepositorySecret = async (refusal: string) => {
    if (!options.repositorySecret) await confirmRepositorySecret(refusal, terminal);
  };
  await runSteps(plan.steps, { context: plan.context, agreeToRepositorySecret });

  if (existsSync(LAUNCHER)) setProgramName(launcher);
  if (awaitsMerge(plan.steps)) {
    print(mergeNextText(plan));
    return EXIT.done;
  }
  const checks = await runChecks(
    { config: plan.context.config.file },
    { isAfterSetup: true, hasToken: plan.context.totangoToken !== "" },
  );
  print((paint) => `\nWhat doctor finds:\n${checksText(checks, paint)}`);
  print(nextSteps(plan));
  return checks.some(({ status }) => status === "failed") ? EXIT.failed : EXIT.done;
}

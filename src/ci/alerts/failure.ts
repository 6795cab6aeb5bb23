// The alert about a job that failed: who may still have access, why it failed, and what to do.
import { literal } from "../../core/output/markdown.ts";
import { paragraph } from "../../core/output/page.ts";
import { createSecrets } from "../../core/totango/auth.ts";
import type { Settings, WorkspaceOptions } from "../../core/workspace/settings.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { formatPlace, isError, type Problem } from "../../lib/problem.ts";
import { capitalize, sentence } from "../../lib/text.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { type Alert, raiseAlert, resolveAlert, warnThat } from "./alert.ts";
import { findOverdueLeavers, leaverFact, type OverdueLeaver, whyOverdue } from "./leavers.ts";
import { type Message, messageSections } from "./message.ts";
import { readAlertSettings } from "./settings.ts";

/** The job that an alert is about. */
export interface AlertSource {
  name: string;
  options: WorkspaceOptions;
  context: RunContext;
  /** Until GitHub has said so, an alert names nobody. */
  isPrivate: boolean;
}

export interface JobFailure {
  problems?: Problem[];
  /** Leavers whom the job knows to be waiting. Those that the files and the state show are found here. */
  leavers?: string[];
  /** The merged pull requests whose changes failed. */
  pullRequests?: number[];
}

const SECRET_VARIABLES = /^(TOTANGO_.*(TOKEN|PASSWORD|WEBHOOK|HEARTBEAT)|HR_EXPORT_|GITHUB_TOKEN)/;
/** A word with a digit in it, such as a time or a request id, but no HTTP status, address or file. */
const VARYING_WORD = /(?<!\S)(?!\d{3}[:.,)]?(?!\S)|\S*(@|\.ya?ml))\S*\d\S*/g;

/** By the name asked for, so that the issue is found also when the config cannot be read. */
export const configOf = ({ options, context }: AlertSource) => context.pathOf(options.config ?? "totango.yaml");
const markerOf = (job: AlertSource) => marker(`alert-${job.name}`, configOf(job));

const isAboutRun = ({ file, userName }: Problem) => !file && !userName;

/** The runner hides secrets in its log, but not in an issue or a chat message. */
export function redactSecrets(text: string): string {
  const secrets = createSecrets();
  for (const [name, value = ""] of Object.entries(process.env)) {
    if (SECRET_VARIABLES.test(name) && value.trim().length >= 8) secrets.add(value.trim());
  }
  return secrets.redact(text);
}

/** The same for two messages that differ only in what changes from run to run. */
export function gistOf(message: string): string {
  return message.replace(VARYING_WORD, "");
}

/** From the saved state and the files, since the job may have failed before it looked at either. */
async function readOverdueLeavers(settings: Settings): Promise<OverdueLeaver[]> {
  await using workspace = openWorkspace({}, settings);
  return await findOverdueLeavers(workspace, { areFilesMerged: true });
}

/** A line for each address. Undefined if nothing can be known about leavers. */
async function describeLeavers(known: string[], settings?: Settings): Promise<Map<string, string> | undefined> {
  const found = settings && (await readOverdueLeavers(settings).catch(() => undefined));
  const lines = new Map(known.map((userName) => [userName, userName]));
  for (const leaver of found ?? []) {
    // Someone who has a new address has not left.
    if (leaver.cause === "moved") lines.delete(leaver.userName);
    else lines.set(leaver.userName, `${leaver.userName} ${whyOverdue(leaver)}.`);
  }
  return found || lines.size > 0 ? lines : undefined;
}

/** Leaves out each person's error that only repeats what stopped the whole run, such as a dead token. */
function distinctErrors(problems: Problem[]): Problem[] {
  const errors = problems.filter(isError);
  const ofRun = errors.filter(isAboutRun);
  const isEcho = ({ userName, remedy }: Problem) =>
    userName && remedy && ofRun.some(({ message }) => message.includes(remedy));
  return errors.filter((problem) => !isEcho(problem));
}

/** The remedy for one file or one person stays beside its cause. */
function describeCause(problem: Problem, { pathOf }: RunContext): string {
  const { file, message, remedy } = problem;
  const place = file ? `${formatPlace({ ...problem, file: pathOf(file) })}: ` : "";
  const ownRemedy = remedy && !isAboutRun(problem) ? ` ${sentence(remedy)}` : "";
  return redactSecrets(`${place}${sentence(capitalize(message))}${ownRemedy}`);
}

function describeRemedies(errors: Problem[]): string[] {
  const remedies = new Set(errors.filter(isAboutRun).flatMap(({ remedy }) => remedy || []));
  if (remedies.size === 0) return ["Deal with each point above. Every later run tries again."];
  return [...remedies].map((remedy) => redactSecrets(sentence(remedy)));
}

function failureMessage(job: AlertSource, errors: Problem[], leavers: Map<string, string> | undefined): Message {
  const causes = errors.map((problem) => describeCause(problem, job.context));
  const unknown = "Not known, because the config or the state cannot be read. Check who has left lately.";
  const byHand = leavers?.size ? ["If that will take time, disable the leavers by hand in Totango."] : [];
  return {
    title: `Totango ${job.name} failed`,
    lists: [
      { title: "⛔ Leavers who may still have access", items: leavers ? [...leavers.values()] : [unknown] },
      { title: "What went wrong", items: causes.length > 0 ? causes : ["The log of the run says why."] },
      { title: "What to do", items: [...describeRemedies(errors), ...byHand] },
    ],
  };
}

export async function alertFailure(job: AlertSource, failure: JobFailure): Promise<void> {
  const { context } = job;
  const { alerts, today, settings } = await readAlertSettings(job.options);
  const leavers = job.isPrivate ? await describeLeavers(failure.leavers ?? [], settings) : new Map<string, string>();
  const errors = distinctErrors(failure.problems ?? []);
  const message = failureMessage(job, errors, leavers);
  const causeFacts = errors.map((problem) => gistOf(describeCause(problem, context)));
  const leaverFacts = [...(leavers?.keys() ?? [])].map((userName) => leaverFact(userName, today));
  const footer = `[See the run](${context.runUrl}). The next good run of ${literal(job.name)} closes this issue.`;
  const alert: Alert = {
    marker: markerOf(job),
    title: `${message.title} (${configOf(job)})`,
    body: [...messageSections(message), paragraph(footer)],
    facts: [...leaverFacts, ...causeFacts],
    scope: today,
    pullRequests: failure.pullRequests,
    describe: () => message,
  };
  await raiseAlert(alert, alerts, context).catch(warnThat("No alert issue was written", context));
}

export async function resolveFailure(job: AlertSource): Promise<void> {
  const { context } = job;
  const alert = { marker: markerOf(job), title: `✅ Totango ${job.name} works again` };
  const readConfig = async () => (await readAlertSettings(job.options)).alerts;
  await resolveAlert(alert, readConfig, context).catch(
    warnThat("The alert issue, if there is one, was not closed", context),
  );
}

// The alert about a job that failed: who may still have access, why it failed, and what to do.
import { literal } from "../../core/output/markdown.ts";
import { fixed } from "../../core/output/page.ts";
import { createSecrets } from "../../core/totango/auth.ts";
import { departedOnOrigin } from "../../core/workspace/departed.ts";
import type { Settings, WorkspaceOptions } from "../../core/workspace/settings.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { formatPlace, isError, type Problem } from "../../lib/problem.ts";
import { sentence } from "../../lib/text.ts";
import type { RunContext } from "../github/context.ts";
import { marker } from "../github/posts.ts";
import { type Alert, isDenied, raiseAlert, resolveAlert, warnThat } from "./alert.ts";
import { findOverdueLeavers, leaverFact, type OverdueLeaver, whyOverdue } from "./leavers.ts";
import { type Message, messageSections } from "./message.ts";
import { readAlertSettings } from "./settings.ts";

/** The job that an alert is about. */
export interface AlertSource {
  name: string;
  options: WorkspaceOptions;
  context: RunContext;
}

export interface JobFailure {
  problems?: Problem[];
  /** Leavers whom the job knows to be waiting. Those that the files and the state show are found here. */
  leavers?: string[];
}

const SECRET_VARIABLES = /^(TOTANGO_.*(TOKEN|PASSWORD|WEBHOOK|HEARTBEAT)|HR_EXPORT_|GITHUB_TOKEN)/;
/** A word with a digit in it, such as a time or a request id, but no address and no HTTP status. */
const VARYING_WORD = /(?<!\S)(?!\d{3}\b|\S*@)\S*\d\S*/g;

/** By the name asked for, so that the issue is found also when the config cannot be read. */
export const configOf = ({ options, context }: AlertSource) => context.pathOf(options.config ?? "totango.yaml");
const markerOf = (job: AlertSource) => marker(`alert-${job.name}`, configOf(job));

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
async function readLeavers(settings: Settings): Promise<OverdueLeaver[]> {
  await using workspace = openWorkspace({}, settings);
  const departed = await departedOnOrigin(workspace).catch(() => undefined);
  const overdue = await findOverdueLeavers(workspace, { departed });
  return overdue.filter(({ cause }) => cause !== "moved");
}

function causeLine(problem: Problem, { pathOf }: RunContext): string {
  const place = problem.file ? `${formatPlace({ ...problem, file: pathOf(problem.file) })}: ` : "";
  return redactSecrets(place + sentence(problem.message));
}

/** `leavers` has a line for each address, and is undefined if nothing is known about them. */
function failureMessage(job: AlertSource, errors: Problem[], leavers: Map<string, string> | undefined): Message {
  const causes = errors.map((problem) => causeLine(problem, job.context));
  const remedies = errors.flatMap(({ remedy }) => (remedy ? redactSecrets(remedy) : []));
  const unknown = "Not known, because the config or the state cannot be read. Check who has left lately.";
  const byHand = leavers?.size ? ["If that will take time, disable the people above by hand in Totango."] : [];
  return {
    title: `Totango ${job.name} failed`,
    lists: [
      { heading: "⛔ Leavers who may still have access", items: leavers ? [...leavers.values()] : [unknown] },
      { heading: "What went wrong", items: causes.length > 0 ? causes : ["The log of the run says why."] },
      { heading: "What to do", items: [...new Set(remedies), "When it is fixed, run the job again.", ...byHand] },
    ],
  };
}

export async function alertFailure(
  job: AlertSource,
  { problems = [], leavers: known = [] }: JobFailure,
): Promise<void> {
  const { context } = job;
  const { alerts, today, settings } = await readAlertSettings(job.options);
  const found = settings && (await readLeavers(settings).catch(() => undefined));
  const leavers = new Map(known.map((userName) => [userName, userName]));
  for (const leaver of found ?? []) leavers.set(leaver.userName, `${leaver.userName} ${whyOverdue(leaver)}.`);

  const errors = problems.filter(isError);
  const message = failureMessage(job, errors, found || leavers.size > 0 ? leavers : undefined);
  const footer = `[See the run](${context.runUrl}). The next good run of ${literal(job.name)} closes this issue.`;
  const alert: Alert = {
    marker: markerOf(job),
    title: `${message.title} (${configOf(job)})`,
    body: [...messageSections(message), fixed(footer)],
    facts: [
      ...errors.map(({ file = "", message }) => `cause ${file} ${gistOf(message)}`),
      ...[...leavers.keys()].map((userName) => leaverFact(userName, today)),
    ],
    scope: today,
    describe: () => message,
  };
  await raiseAlert(alert, alerts, context).catch(warnThat("No alert issue was written", context));
}

/** A job that may not read issues has never opened one, so that is not worth a warning on every good run. */
export async function resolveFailure(job: AlertSource): Promise<void> {
  const { context } = job;
  if (!context.token) return;
  const alert = { marker: markerOf(job), title: `✅ Totango ${job.name} works again` };
  const readConfig = async () => (await readAlertSettings(job.options)).alerts;
  await resolveAlert(alert, readConfig, context).catch((cause) => {
    if (!isDenied(cause)) warnThat("The alert issue, if there is one, was not closed", context)(cause);
  });
}

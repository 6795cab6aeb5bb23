// `offboard --now`: the cut-off from a terminal. It edits their file here, as plain `offboard` does.
import { postToChat } from "../../ci/alerts/webhook.ts";
import { writeDraft } from "../../core/edit/write.ts";
import { problemData } from "../../core/output/problems.ts";
import { EXIT, type Options } from "../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../core/terminal/output.ts";
import { localProvenance } from "../../core/workspace/operator.ts";
import { settingsInForce } from "../../core/workspace/settings-in-force.ts";
import { openWorkspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { collectProblems, Failure, messageOf, warning } from "../../lib/problem.ts";
import { cutOff, readRequest } from "./cut-off.ts";
import { cutOffMessage, errorsOf, stillActive } from "./output.ts";
import { recordingEdit } from "./record.ts";

interface NowOptions extends Options {
  reason?: string;
  on?: string;
  reportsTo?: string;
  dryRun?: boolean;
}

function assertNoOtherFlags({ on, reportsTo, dryRun }: NowOptions): void {
  const [flag] =
    Object.entries({ "--on": on, "--reports-to": reportsTo, "--dry-run": dryRun }).find(
      ([, value]) => value !== undefined,
    ) ?? [];
  if (!flag) return;
  const remedy = `Leave out ${flag}. ${command("offboard")} without --now takes it, also for someone who was cut off.`;
  throw new Failure(`nobody was cut off: --now and ${flag} cannot be used together`, remedy);
}

export async function run(options: NowOptions): Promise<number> {
  assertNoOtherFlags(options);
  const request = readRequest(options.operands.join(" "), options.reason);
  await using workspace = openWorkspace(options, options.sandbox ? undefined : await settingsInForce(options));
  const result = await cutOff(request, workspace, (await localProvenance(workspace.config)).run);

  const errors = errorsOf(result);
  const edit = collectProblems(errors, () => {
    const made = recordingEdit(result, workspace);
    writeDraft(made.draft);
    return made;
  });
  const { warnings = [] } = edit ?? {};
  const updated = [...(edit?.draft.keys() ?? [])];
  const nextSteps = updated.map((file) => `${file} now says that they have left. Commit it, and open a pull request.`);
  const message = cutOffMessage(result, warnings, nextSteps);
  const accounts = result.outcomes.map(({ change: { userName }, status, reason }) => ({ userName, status, reason }));
  const data = { userName: result.addresses[0], isCutOff: stillActive(result).length === 0, accounts, updated };
  const problems = { warnings: warnings.map(problemData), errors: errors.map(problemData) };
  printDocument(options.format, [{ headline: message.title }, ...message.lists], { ...data, ...problems });
  printProblems(errors);

  const warnOfChat = (cause: unknown) =>
    printProblems([warning(`the chat was not told: ${messageOf(cause)}`, undefined)]);
  if (!workspace.isSandbox)
    await postToChat(message, [], workspace.config.alerts.format, process.env).catch(warnOfChat);
  return errors.length > 0 ? EXIT.failed : EXIT.done;
}

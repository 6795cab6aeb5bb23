// Gathering what a report is made from.
import { readDateFlag, todayIn } from "../../../core/input/dates.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { withUnfinished } from "../../../core/state/history.ts";
import { notify } from "../../../core/terminal/output.ts";
import { readHistory } from "../../../core/workspace/state.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { clock } from "../../../lib/clock.ts";
import { Failure } from "../../../lib/problem.ts";
import { buildReport } from "./build.ts";
import type { Period } from "./types.ts";

/** Undefined if neither end is given. */
export function readPeriod(written: Period): Period | undefined {
  const since = readDateFlag("--since", written.since);
  const until = readDateFlag("--until", written.until);
  if (since && until && until < since) {
    throw new Failure(`--until (${until}) is before --since (${since})`, "Swap them, or correct one.");
  }
  return since || until ? { since, until } : undefined;
}

/** Oldest first, and after it what a run began and none has finished. */
export async function wholeHistory(workspace: Workspace): Promise<HistoryEntry[]> {
  const { state } = await workspace.snapshot();
  return withUnfinished(await readHistory(await workspace.storage()), state);
}

export async function loadReport(workspace: Workspace, { live, period }: { live?: boolean; period?: Period }) {
  const { config } = workspace;
  const desired = workspace.userFiles().users;
  const { state } = await workspace.snapshot();
  const history = await wholeHistory(workspace);
  const listing = live ? await (await workspace.tenant()).reader.list() : undefined;

  if (state.serial === 0) {
    const { store } = await workspace.storage();
    notify(`No state was found at ${store.name}, so ${live ? "there is no history" : "there is nobody to report"}.`);
  }

  const now = new Date(clock.date());
  const realDay = todayIn(config.timezone, now);
  // An earlier day would hide every leaver since, under a list that is today's.
  if (workspace.today < realDay)
    notify("A report cannot look back, so --today was ignored. To see past changes, use --since.");
  const isDayAssumed = workspace.today > realDay;
  const dates = { madeAt: now.toISOString(), today: isDayAssumed ? workspace.today : realDay, isDayAssumed };
  return { report: buildReport({ config, state, desired, history, listing, period, ...dates }), history };
}

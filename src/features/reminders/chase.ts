// One issue, open for as long as a pull request that would remove someone's rights is overdue.

import { type Alert, raiseAlert, resolveAlert, warnThat } from "../../ci/alerts/alert.ts";
import { messageSections } from "../../ci/alerts/message.ts";
import type { GitHubClient } from "../../ci/github/client.ts";
import { marker } from "../../ci/github/posts.ts";
import { todayIn } from "../../core/input/dates.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import { paragraph } from "../../core/output/page.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { clock, DAY_MS } from "../../lib/clock.ts";
import { type OpenPull, readOpenPulls } from "./open-pulls.ts";
import { findRemovals, type Removal } from "./removals.ts";

type WaitingRemoval = Removal & { pull: number };

const TITLE = "Totango removals wait for a merge";

/** `--today` moves the clock by whole days. */
function isOverADayOld({ openedAt }: OpenPull, { config, today }: Workspace): boolean {
  const shift = Date.parse(today) - Date.parse(todayIn(config.timezone));
  return clock.date() + shift - Date.parse(openedAt) >= DAY_MS;
}

async function findOverdue(workspace: Workspace, client: GitHubClient): Promise<WaitingRemoval[]> {
  const pulls = await readOpenPulls(client, workspace);
  if (pulls.length === 0) return [];
  const { state } = await workspace.snapshot();
  return pulls.flatMap((pull) =>
    findRemovals(pull.people, state, workspace.today)
      .filter(({ userName }) => !isIgnored(workspace.config, userName))
      .filter(({ lastDay }) => lastDay !== undefined || isOverADayOld(pull, workspace))
      .map((removal) => ({ ...removal, pull: pull.number })),
  );
}

function describe({ userName, right, lastDay, isCutOff, pull }: WaitingRemoval): string {
  if (isCutOff) return `${userName} was cut off, but no file says so yet. Pull request ${pull} records it.`;
  const has = right === "access" ? "still has access" : "is still an admin";
  return `${userName} ${has}${lastDay ? ` after their last day, ${lastDay}` : ""}. Pull request ${pull} would end that.`;
}

function alertContent(overdue: WaitingRemoval[], today: string): Pick<Alert, "body" | "facts" | "describe"> {
  const remedy = "Review and merge each pull request. If one is wrong, close it.";
  const lists = [
    { title: "⛔ People whose removal is not merged", items: overdue.map(describe) },
    { title: "What to do", items: [remedy] },
  ];
  const links = [...new Set(overdue.map(({ pull }) => `#${pull}`))].join(", ");
  const footer = paragraph(`Waiting: ${links}. The nightly run closes this issue once none is left.`);
  return {
    body: [...messageSections({ title: TITLE, lists }), footer],
    // With the day in it, each is news again tomorrow.
    facts: overdue.map(({ userName, right }) => `${userName} ${right} ${today}`),
    describe: () => ({ title: TITLE, lists }),
  };
}

export async function chaseRemovals(workspace: Workspace, client: GitHubClient): Promise<void> {
  const { context } = client;
  const { alerts, file } = workspace.config;
  const config = context.pathOf(file);
  const overdue = await findOverdue(workspace, client);
  const issue = { marker: marker("unmerged", config), title: `${TITLE} (${config})` };
  const sent =
    overdue.length > 0
      ? raiseAlert({ ...issue, ...alertContent(overdue, workspace.today) }, alerts, context)
      : resolveAlert({ ...issue, title: "✅ No Totango removal waits for a merge" }, async () => alerts, context);
  await sent.catch(warnThat("The issue about removals that wait for a merge was not updated", context));
}

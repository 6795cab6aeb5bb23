// A week's notice of each last day. Each night's news is an issue of its own, which records whom it has named.

import { type Alert, raiseAlert, unsentFacts } from "../../ci/alerts/alert.ts";
import { type Message, messageSections } from "../../ci/alerts/message.ts";
import type { GitHubClient } from "../../ci/github/client.ts";
import { findOwnIssues, marker } from "../../ci/github/posts.ts";
import { paragraph } from "../../core/output/page.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { clock, DAY_MS } from "../../lib/clock.ts";
import { digest, people } from "../../lib/text.ts";
import { findUpcomingEnds, type UpcomingEnd } from "./endings.ts";

/** As many as one issue shows. */
const PER_ISSUE = 200;
/** A notice lasts a week. The rest is for a schedule that was stopped, and left one open. */
const LOOK_BACK_MS = 60 * DAY_MS;

const HOW_TO_EXTEND = {
  access:
    "To extend access, choose `New issue`, then the form to add or change someone, and give a later last day, or `none`. Or change `endsOn` in their file.",
  admin:
    "To extend admin rights, choose `New issue`, then the form for admin rights, and give a later last day. Or change `adminUntil` in their file.",
};

const factOf = ({ userName, right, lastDay }: UpcomingEnd) => `${userName} ${right} ${lastDay}`;

function messageAbout(ends: UpcomingEnd[]): Message {
  const line = ({ userName, right, lastDay }: UpcomingEnd) =>
    `${userName} ${right === "access" ? "has access" : "is an admin"} until the end of ${lastDay}.`;
  const ways = [...new Set(ends.map(({ right }) => HOW_TO_EXTEND[right]))];
  return {
    title: `Totango rights end within a week for ${people(new Set(ends.map(({ userName }) => userName)).size)}`,
    lists: [
      { title: "📅 Ending soon", items: ends.map(line) },
      {
        title: "What to do",
        items: ["If that is right, do nothing.", ...ways, "An extension must be merged by the last day."],
      },
    ],
  };
}

/** A mention is what notifies them. No bot is mentioned, and nothing from the state but a plain login. */
function mentionsOf(ends: UpcomingEnd[]): string[] {
  const logins = ends.flatMap(({ askedBy = "" }) => (/^[\w-]+$/.test(askedBy) ? `@${askedBy}` : []));
  return [...new Set(logins)];
}

function noticeOf(ends: UpcomingEnd[], mark: string, config: string): Alert {
  const message = messageAbout(ends);
  const facts = ends.map(factOf);
  const mentions = mentionsOf(ends);
  const footer = paragraph(
    mentions.length > 0 && `Asked for by ${mentions.join(", ")}.`,
    "You are told only once. This issue closes by itself.",
  );
  return {
    marker: `${mark}<!-- ${digest(facts.join()).slice(0, 12)} -->`,
    title: `${message.title} (${config})`,
    body: [...messageSections(message), footer],
    facts,
    describe: () => message,
  };
}

export async function giveNotice(workspace: Workspace, client: GitHubClient): Promise<void> {
  const { octokit, context } = client;
  const config = context.pathOf(workspace.config.file);
  const mark = marker("ending", config);
  const ends = findUpcomingEnds((await workspace.snapshot()).state, workspace.today);
  const facts = ends.map(factOf);
  // One that someone has closed still counts as said.
  const since = new Date(clock.date() - LOOK_BACK_MS).toISOString();
  const earlier = await findOwnIssues(client, mark, { state: "all", since });
  const notices = earlier.map((issue) => ({ issue, leavesOut: unsentFacts({ facts }, issue) }));

  const news = ends.filter((end) => notices.every(({ leavesOut }) => leavesOut.has(factOf(end))));
  while (news.length > 0)
    await raiseAlert(noticeOf(news.splice(0, PER_ISSUE), mark, config), workspace.config.alerts, context);

  const over = notices.filter(({ issue, leavesOut }) => issue.state === "open" && leavesOut.size === facts.length);
  for (const { issue } of over) {
    await octokit.rest.issues.update({ ...context.repository, issue_number: issue.number, state: "closed" });
  }
}

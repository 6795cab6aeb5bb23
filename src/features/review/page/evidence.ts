// The admins, and the period's changes of access, each with the pull request behind it.
import type { HistoryEntry } from "../../../core/model/history.ts";
import { type Content, type Html, html } from "../../../core/output/html.ts";
import { count } from "../../../lib/text.ts";
import { approvers, notesOn } from "../history/output.ts";
import { type AccessEvent, type EventKind, mayHaveAccess, type Review, type ReviewRow } from "../report/types.ts";
import { aside, DECISION, figure, longDay, own, SIGN_OFF, section, table, tag, who } from "./parts.ts";
import { standing } from "./people.ts";
import { periodText } from "./words.ts";

/** How this page writes a moment, and where its pull requests are, if that is known. */
export interface Setting {
  localTime(time: string): string;
  repositoryUrl?: string;
}

const GROUPS: Record<EventKind, string> = {
  leaver: "Leavers",
  "admin grant": "Admin rights given",
  "admin removal": "Admin rights taken back",
  joiner: "Joiners",
  move: "Changes of address",
};

const quiet = (text: string) => html`<span class="none">${text}</span>`;

function link(number: number, { repositoryUrl }: Setting): Content {
  return repositoryUrl ? html`<a href="${repositoryUrl}/pull/${number}">#${number}</a>` : `#${number}`;
}

function approval(entry: Pick<HistoryEntry, "approvedBy">, isNeeded: boolean): Content {
  if (entry.approvedBy?.length) return own(approvers(entry));
  const text = entry.approvedBy ? "Nobody" : "Not recorded";
  return isNeeded ? tag("warn", text) : quiet(text);
}

function grantCells({ adminGrant: grant }: ReviewRow, setting: Setting): Content[] {
  if (!grant) return [quiet("Not recorded"), ""];
  const pull = grant.pullRequest && aside(["pull request ", link(grant.pullRequest, setting)]);
  return [[setting.localTime(grant.time).slice(0, 10), pull], approval(grant, true)];
}

export function adminsSection({ users }: Review, setting: Setting): Html {
  const withAccess = users.filter(mayHaveAccess);
  const rows = withAccess
    .filter(({ isAdmin }) => isAdmin)
    .map((row) => [
      who(row),
      own(row.title),
      ...grantCells(row, setting),
      [row.adminUntil && tag("admin", `Admin until ${row.adminUntil}`), standing(row)],
      DECISION.cell,
    ]);
  const unknown = withAccess.filter(({ isAdmin }) => isAdmin === null).length;
  return section(
    "admins",
    "Admins",
    [
      rows.length > 0
        ? "Everyone with global admin rights. Check that each still needs them."
        : "No account is known to be an admin.",
      unknown > 0 && ` For ${count(unknown, "account")}, it is not known whether they are one.`,
    ],
    table("admins", ["Person", "Title", "Granted", "Approved by", "Notes", DECISION.heading], rows),
    rows.length > 0 && SIGN_OFF,
  );
}

function originOf(event: AccessEvent, setting: Setting): Content {
  const { pullRequest, otherPullRequests = [], author, requestedBy, commit, actor } = event;
  if (!pullRequest) {
    return [quiet("None recorded"), aside(commit && `commit ${commit.slice(0, 7)}`), aside(actor && `run by ${actor}`)];
  }
  return [
    link(pullRequest, setting),
    otherPullRequests.map((number) => [", ", link(number, setting)]),
    aside(author && `by ${author}`),
    aside(requestedBy && `requested by ${requestedBy}`),
  ];
}

function removalTime({ removal, unconfirmed, endsOn }: AccessEvent): Content {
  if (unconfirmed) return tag("grave", "Never confirmed");
  if (!removal) return quiet("Not recorded");

  return [
    html`<b>${figure(removal.hours)}</b>`,
    aside(removal.from === "merge" ? "after the merge" : `after ${endsOn} ended`),
  ];
}

/** A prompt removal proves little if it did not last. */
function removalCell(event: AccessEvent, account: ReviewRow | undefined): Content {
  const isBack = account?.differences.some((each) => each.kind === "leaver-active" && each.wasDeactivated);
  return [removalTime(event), isBack && [" ", tag("grave", "Active again")]];
}

function eventGroup(
  kind: EventKind,
  events: AccessEvent[],
  accounts: Map<string, ReviewRow>,
  setting: Setting,
): Content {
  const rows = events.map((event) => [
    who({ userName: event.userName, name: accounts.get(event.userName)?.name ?? null }),
    event.unconfirmed ? quiet(`Started ${setting.localTime(event.time)}`) : setting.localTime(event.time),
    originOf(event, setting),
    approval(event, kind === "joiner" || kind === "admin grant"),
    [event.mergedAt && setting.localTime(event.mergedAt), aside(event.mergedBy && `by ${event.mergedBy}`)],
    kind === "leaver" ? removalCell(event, accounts.get(event.userName)) : own(notesOn(event).join("; ")),
  ]);
  const last = kind === "leaver" ? "Hours to removal" : "Notes";
  const headings = ["Person", "Done", "Pull request", "Approved by", "Merged", last];
  return (
    rows.length > 0 &&
    html`<div class="group"><h3>${GROUPS[kind]} (${figure(rows.length)})</h3>${table("events", headings, rows)}</div>`
  );
}

export function changesSection({ period, events, users, timezone }: Review, setting: Setting): Content {
  if (!period) return undefined;
  const accounts = new Map(users.map((row) => [row.userName, row]));
  const groups = (Object.keys(GROUPS) as EventKind[]).map((kind) =>
    eventGroup(
      kind,
      events.filter(({ kinds }) => kinds.includes(kind)),
      accounts,
      setting,
    ),
  );
  const lead =
    events.length > 0
      ? `What was applied ${periodText(period, longDay)}, in ${timezone} time. Changes made by hand are not here.`
      : `History has no joiner, leaver or change of admin rights ${periodText(period, longDay)}.`;
  return section("changes", "Changes of access", lead, groups);
}

// The admins, and the period's changes of access, each with the pull request behind it.

import { type Content, type Html, html, sentenceHtml } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { count } from "../../../../lib/text.ts";
import { notesOn, seatChanges } from "../../history/output.ts";
import {
  approval,
  DECISION,
  detail,
  muted,
  origin,
  personLabel,
  pullLink,
  SIGN_OFF,
  section,
  table,
  tag,
} from "../../html/components.ts";
import { formatNumber, licenseName, longDay } from "../../html/values.ts";
import { type AccessEvent, type EventKind, mayHaveAccess, type Report, type ReportRow } from "../types.ts";
import { HOW_TO_GET_CHANGES, periodText } from "../wording.ts";
import { statusTags } from "./people.ts";

/** How this page writes a time, and where its pull requests are, if that is known. */
export interface PageContext {
  localTime(time: string): string;
  repositoryUrl?: string;
}

const GROUPS: Record<EventKind, string> = {
  leaver: "Leavers",
  "admin grant": "Admin rights given",
  "admin removal": "Admin rights ended",
  "take-back": "Rights that were given by hand, and taken back",
  "approval skipped": "Later rights that were allowed with no approval",
  joiner: "Joiners",
  "licence change": "Changes of licence",
  "team change": "Changes of team",
  leave: "Leaves of absence",
  return: "Returns from leave",
  move: "Changes of address",
};

function grantCells({ adminGrant: grant }: ReportRow, context: PageContext): Content[] {
  if (!grant) return [muted("Not recorded"), ""];
  const pull = grant.pullRequest && detail(["pull request ", pullLink(grant.pullRequest, context.repositoryUrl)]);
  return [[context.localTime(grant.time).slice(0, 10), pull], approval(grant, true)];
}

export function adminsSection({ users }: Report, context: PageContext): Html {
  const withAccess = users.filter(mayHaveAccess);
  const rows = [...withAccess, ...users.filter(({ isOnLeave }) => isOnLeave)]
    .filter(({ isAdmin }) => isAdmin)
    .map((row) => [
      personLabel(row),
      userText(row.title),
      ...grantCells(row, context),
      [row.adminUntil && tag("admin", `Admin until ${row.adminUntil}`), statusTags(row)],
      DECISION.cell,
    ]);
  const unknown = withAccess.filter(({ isAdmin }) => isAdmin === null).length;
  const lead = [
    rows.length > 0
      ? "Everyone with global admin rights, also those on leave, who get them back. Check that each still needs them."
      : "No account is known to be an admin.",
    unknown > 0 && ` For ${count(unknown, "account")}, it is not known whether they are one.`,
  ];
  const headings = ["Person", "Title", "Granted", "Approved by", "Notes", DECISION.heading];
  return section("admins", "Admins", lead, rows.length > 0 && [table("admins", headings, rows), SIGN_OFF]);
}

function removalTime({ removal, unconfirmed, endsOn }: AccessEvent): Content {
  if (unconfirmed) return tag("danger", "Never confirmed");
  if (!removal) return muted("Not recorded");
  const start = removal.from === "merge" ? "the merge" : `${endsOn} ended`;
  return [html`<b>${formatNumber(removal.hours)}</b>`, detail(`after ${start}`)];
}

/** A prompt removal proves little if it did not last. */
function removalCell(event: AccessEvent, account: ReportRow | undefined): Content {
  const isBack = account?.differences.some((each) => each.kind === "leaver-active" && each.wasDeactivated);
  return [removalTime(event), isBack && [" ", tag("danger", "Active again")]];
}

function eventGroup(kind: EventKind, all: AccessEvent[], accounts: Map<string, ReportRow>, context: PageContext) {
  const events = all.filter(({ kinds }) => kinds.includes(kind));
  if (events.length === 0) return undefined;
  const rows = events.map((event) => [
    personLabel({ userName: event.userName, name: accounts.get(event.userName)?.name }),
    event.unconfirmed ? muted(`Started ${context.localTime(event.time)}`) : context.localTime(event.time),
    origin(event, context.repositoryUrl),
    approval(event, ["joiner", "admin grant", "approval skipped"].includes(kind)),
    [event.mergedAt && context.localTime(event.mergedAt), detail(event.mergedBy && `by ${event.mergedBy}`)],
    kind === "leaver"
      ? removalCell(event, accounts.get(event.userName))
      : userText([...seatChanges(event, licenseName), ...notesOn(event)].join("; ")),
  ]);
  const last = kind === "leaver" ? "Hours to removal" : "Notes";
  const headings = ["Person", "Done", "Pull request", "Approved by", "Merged", last];
  return html`<div class="group"><h3>${GROUPS[kind]} (${formatNumber(rows.length)})</h3>${table("events", headings, rows)}</div>`;
}

export function changesSection({ period, events, users, timezone }: Report, context: PageContext): Content {
  if (!period) return section("changes", "Changes of access", sentenceHtml(HOW_TO_GET_CHANGES));
  const accounts = new Map(users.map((row) => [row.userName, row]));
  const groups = (Object.keys(GROUPS) as EventKind[]).map((kind) => eventGroup(kind, events, accounts, context));
  const lead =
    events.length > 0
      ? `What was applied ${periodText(period, longDay)}, in ${timezone} time. Changes made by hand are not here.`
      : `History has no change of access ${periodText(period, longDay)}.`;
  return section("changes", "Changes of access", lead, groups);
}

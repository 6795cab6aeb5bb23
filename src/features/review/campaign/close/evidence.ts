// The evidence of a closed review, for an auditor. It has no script and nothing folded, so it prints as it reads.

import type { HistoryEntry } from "../../../../core/model/history.ts";
import { type Content, type Html, html, sentenceHtml } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { count, people as countPeople, listOf } from "../../../../lib/text.ts";
import { localTimes } from "../../history/period.ts";
import { detail, personLabel, section, table, tag, tile } from "../../html/components.ts";
import { htmlDocument } from "../../html/document.ts";
import { formatNumber, licenses, longDay } from "../../html/values.ts";
import { OPEN_REASONS, type Removal } from "../removals.ts";
import {
  type AccessReview,
  assignmentsOf,
  type ReviewAnswer,
  type ReviewedPerson,
  type Timestamp,
  withDecision,
} from "../review.ts";

interface Evidence {
  review: AccessReview & { closed: Timestamp };
  removals: Removal[];
  /** People who were kept, but are leavers by now. */
  keptLeavers: Set<ReviewedPerson>;
  madeAt: string;
  timezone: string;
  /** Whether an apply reads each account back after changing it. */
  isReadBack: boolean;
}

type TimeFormat = (time: string) => Html;

const SOURCES: Record<AccessReview["source"], string> = {
  live: "Every active account that Totango listed on the start date, and people on leave.",
  state: "Every account that totango-gitops had recorded as active on the start date, and people on leave.",
  files: "Everyone whose user file gave them access on the start date. There was no record of what was applied.",
};

function scopeSection({ review, timezone }: Evidence, localTime: TimeFormat): Html {
  const { started, closed, ignored, people } = review;
  const when = ({ date, time }: Timestamp) => html`${longDay(date)} (recorded at ${localTime(time)})`;
  const admins = people.filter(({ isAdmin }) => isAdmin).length;
  const facts: [string, Content][] = [
    ["Totango tenant", userText(review.tenant) || "Not recorded"],
    ["Accounts", `${SOURCES[review.source]} That is ${countPeople(people.length)}, with ${count(admins, "admin")}.`],
    [
      "Left out",
      ignored.length > 0 && ["Ignored on purpose, and not reviewed: ", ignored.map((each) => [userText(each), " "])],
    ],
    [
      "Reviewers",
      [
        "Each person's manager, or else ",
        userText(review.fallback),
        ". The tables name each reviewer. Nobody reviewed themselves.",
      ],
    ],
    ["Started", when(started)],
    ["Closed", when(closed)],
  ];
  const rows = facts.map(([label, value]) => value && html`<dt>${label}</dt><dd>${value}</dd>`);
  return section("scope", "Scope", `All dates and times are in the time zone ${timezone}.`, html`<dl>${rows}</dl>`);
}

function accessCell(person: ReviewedPerson): Content {
  const teams = userText(person.teams.join(", "));
  return [
    person.isAdmin && tag("admin", "Admin"),
    licenses(person),
    detail(teams),
    detail(userText(person.notes.join(". "))),
  ];
}

function notReviewedSection(people: ReviewedPerson[]): Html {
  const rows = assignmentsOf(people)
    .flatMap((assignment) => assignment.people)
    .map((person) => [personLabel(person), userText(person.title), accessCell(person), userText(person.reviewer)]);
  const lead =
    rows.length > 0
      ? `No answer was recorded for ${countPeople(rows.length)}. The review did not change their access.`
      : "Nobody: every person in the scope has an answer.";
  return section(
    "not-reviewed",
    "Not reviewed",
    lead,
    table("missing", ["Person", "Title", "Access", "Reviewer"], rows),
  );
}

/** The pull request and the approver of a deactivation. */
function changeCells({ pullRequest, approvedBy, mergedBy, commit, actor }: HistoryEntry): Content[] {
  const change = pullRequest
    ? [`#${pullRequest}`, detail(mergedBy && `merged by ${mergedBy}`)]
    : ["None recorded", detail(actor && `applied by ${actor}`)];
  const approvers = approvedBy?.length
    ? userText(listOf(approvedBy))
    : tag("warn", approvedBy ? "Nobody" : "Not recorded");
  return [[change, detail(commit && `commit ${commit.slice(0, 7)}`)], approvers];
}

function outcomeCells(removal: Removal, localTime: TimeFormat): Content[] {
  if (removal.status === "open") {
    return ["", "", [tag("danger", "Still open"), detail(sentenceHtml(OPEN_REASONS[removal.reason]))]];
  }
  const { entry, status } = removal;
  const note = entry.cause === "away" && detail("deactivated for a leave; their file now ends their access");
  const confirmed = [localTime(entry.time), note, status === "restored" && [" ", tag("danger", "Given access again")]];
  return [...changeCells(entry), confirmed];
}

function removalsSection({ removals, madeAt, isReadBack }: Evidence, localTime: TimeFormat): Html {
  const openFirst = removals.toSorted((a, b) => Number(a.status === "confirmed") - Number(b.status === "confirmed"));
  const rows = openFirst.map((removal) => {
    const { person, address } = removal;
    const decided = person.answers.at(-1) as ReviewAnswer;
    return [
      [personLabel(person), address !== person.userName && detail(["now ", userText(address)])],
      [userText(decided.reviewer), detail(decided.date)],
      ...outcomeCells(removal, localTime),
    ];
  });
  const headings = ["Person", "Decided by", "Pull request", "Approved by", "Confirmed by Totango"];
  const lead =
    rows.length > 0
      ? html`As known at ${localTime(madeAt)}.${isReadBack && " A removal is confirmed by reading the account back from Totango."}`
      : "No reviewer asked for a removal.";
  return section("removals", "Removals", lead, table("removals", headings, rows));
}

function decisionRow(person: ReviewedPerson, hasLeft: boolean): Content[] {
  const { decision, reason, date, sheet } = person.answers.at(-1) as ReviewAnswer;
  const earlier = person.answers
    .slice(0, -1)
    .map((answer) => detail([`Earlier, on ${answer.date}: ${answer.decision}. `, html`<bdi>${answer.reason}</bdi>`]));
  return [
    [personLabel(person), detail(userText(person.title))],
    accessCell(person),
    decision === "remove" ? tag("danger", "Remove") : "Keep",
    [
      html`<bdi>${reason}</bdi>`,
      earlier,
      hasLeft && detail("Their file ends their access, although the answer is keep."),
    ],
    [date, detail(userText(sheet))],
  ];
}

function decisionsSection({ review, keptLeavers }: Evidence): Html {
  const groups = assignmentsOf(review.people).map(({ reviewer, people: theirs }) => {
    const answered = theirs.filter(({ answers }) => answers.length > 0);
    const rows = answered.map((person) => decisionRow(person, keptLeavers.has(person)));
    return html`<h3>${userText(reviewer)} answered for ${formatNumber(rows.length)} of ${formatNumber(theirs.length)}</h3>
${table("decisions", ["Person", "Access", "Decision", "Reason", "Recorded, from file"], rows)}`;
  });
  return section("decisions", "Every decision", "By reviewer. Access is what the reviewer was shown.", groups);
}

function limitsSection({ review, isReadBack }: Evidence): Html {
  const limits = [
    "Who really filled in a sheet. Sheets are not signed, and anyone who handled one could have changed it. The reviewer shown is the person to whom it was addressed. The mails that carried the sheets are not part of this record.",
    "When a reviewer decided, or how carefully. A decision's date is the day on which it was recorded.",
    review.source !== "live" &&
      "That the list is complete. It came from our own records, not from Totango's list of users. Accounts and rights that were given there by hand are missing.",
    "Anything about people who got access after the start date.",
    "That a removed account is still disabled. Someone could have enabled it by hand in Totango since.",
    !isReadBack &&
      "That a removal took effect. This tenant cannot be read, so the time is when it accepted the request.",
    `That the records are unaltered. This page is made from reviews/${review.name}/review.json and from the history of changes. People with write access can edit both, and this page. Check them against git's log and the pull requests.`,
  ];
  const items = limits.map((limit) => limit && html`<li>${limit}</li>`);
  return section("limits", "What this page cannot prove", "These need other evidence:", html`<ul>${items}</ul>`);
}

function totals({ review, removals }: Evidence, notReviewed: number): Html {
  const { people } = review;
  const withStatus = (status: Removal["status"]) => removals.filter((removal) => removal.status === status).length;
  const restored = withStatus("restored") > 0 ? `, ${withStatus("restored")} given access again` : "";
  return html`<ul class="totals" aria-label="Totals">${[
    tile("scope", people.length, "In scope", count(assignmentsOf(people).length, "reviewer")),
    tile("decisions", withDecision(people, "keep").length, "Keep", "access unchanged"),
    tile("removals", removals.length, "Remove", `${withStatus("confirmed")} confirmed${restored}`),
    withStatus("open") > 0 && tile("removals", withStatus("open"), "Still open", "of the removals", true),
    tile("not-reviewed", notReviewed, "Not reviewed", "no answer", notReviewed > 0),
  ]}</ul>`;
}

export function evidencePage(evidence: Evidence): string {
  const { review, madeAt } = evidence;
  const format = localTimes(evidence.timezone);
  const localTime = (time: string) => html`<time datetime="${time}">${format(time)}</time>`;
  const notReviewed = withDecision(review.people, null);
  const title = `Totango access review ${review.name}: evidence`;
  const body = html`<header>
<h1>${title}</h1>
<p>From ${longDay(review.started.date)} to ${longDay(review.closed.date)}. Made by totango-gitops at ${localTime(madeAt)}.</p>
</header>
<main>
${[
  totals(evidence, notReviewed.length),
  scopeSection(evidence, localTime),
  notReviewedSection(notReviewed),
  removalsSection(evidence, localTime),
  decisionsSection(evidence),
  limitsSection(evidence),
]}</main>`;
  return htmlDocument({ title, styleSheets: ["campaign/close/evidence.css"], body });
}

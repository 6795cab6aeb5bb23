// The evidence of a closed review, for an auditor. It has no script and nothing folded, so it prints as it reads.

import { type Content, type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { count, people as countPeople } from "../../../../lib/text.ts";
import { localTimes } from "../../history/period.ts";
import { detail, personLabel, section, table, tag, tile, totals } from "../../html/components.ts";
import { htmlDocument } from "../../html/document.ts";
import { formatNumber, licenses, longDay } from "../../html/values.ts";
import { money } from "../../seats/count.ts";
import { isStillAsked, type Outcome, withStatus } from "../outcomes.ts";
import {
  type AccessReview,
  assignmentsOf,
  type ReviewAnswer,
  type ReviewedPerson,
  type Timestamp,
  withDecision,
} from "../review.ts";
import { downgradesSection, type Evidence, lockedOutSection, removalsSection, savingsOf } from "./outcomes.ts";

const SOURCES: Record<AccessReview["source"], string> = {
  live: "Every active account that Totango listed on the start date, and people on leave.",
  state: "Every account that totango-gitops had recorded as active on the start date, and people on leave.",
  files: "Everyone whose user file gave them access on the start date. There was no record of what was applied.",
};

function scopeSection({ review, timezone, localTime }: Evidence): Html {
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

const DECISION_TAGS = { keep: "Keep", remove: tag("danger", "Remove"), downgrade: tag("warn", "Downgrade") };

function decisionRow(person: ReviewedPerson, isLockedOut: boolean): Content[] {
  const { decision, reason, date, sheet } = person.answers.at(-1) as ReviewAnswer;
  const earlier = person.answers
    .slice(0, -1)
    .map((answer) => detail([`Earlier, on ${answer.date}: ${answer.decision}. `, html`<bdi>${answer.reason}</bdi>`]));
  return [
    [personLabel(person), detail(userText(person.title))],
    accessCell(person),
    [DECISION_TAGS[decision], isLockedOut && detail(html`<a href="#locked-out">but locked out</a>`)],
    [reason && html`<bdi>${reason}</bdi>`, earlier],
    [date, detail(userText(sheet))],
  ];
}

function decisionsSection({ review, lockedOut }: Evidence): Html {
  const locked = new Set(lockedOut.map(({ person }) => person));
  const groups = assignmentsOf(review.people).map(({ reviewer, people: theirs }) => {
    const answered = theirs.filter(({ answers }) => answers.length > 0);
    const rows = answered.map((person) => decisionRow(person, locked.has(person)));
    return html`<h3>${userText(reviewer)} answered for ${formatNumber(rows.length)} of ${formatNumber(theirs.length)}</h3>
${table("decisions", ["Person", "Access", "Decision", "Reason", "Recorded, from file"], rows)}`;
  });
  return section("decisions", "Every decision", "By reviewer. Access is what the reviewer was shown.", groups);
}

function limitsSection({ review, isLive, isReadBack }: Evidence): Html {
  const limits = [
    "Who really filled in a sheet. Sheets are not signed, and anyone who handled one could have changed it. The reviewer shown is the person to whom it was addressed. The mails that carried the sheets are not part of this record.",
    "When a reviewer decided, or how carefully. A decision's date is the day on which it was recorded.",
    review.source !== "live" &&
      "That the list is complete. It came from our own records, not from Totango's list of users. Accounts and rights that were given there by hand are missing.",
    "Anything about people who got access after the start date.",
    isLive
      ? "That an account is still as shown. Totango was read when this page was made."
      : "That an account is still as shown. Someone could have enabled, disabled or changed it by hand in Totango since.",
    !isReadBack &&
      "That a removal took effect. This tenant cannot be read, so the time is when it accepted the request.",
    `That the records are unaltered. This page is made from reviews/${review.name}/review.json and from the history of changes. People with write access can edit both, and this page. Check them against git's log and the pull requests.`,
  ];
  const items = limits.map((limit) => limit && html`<li>${limit}</li>`);
  return section("limits", "What this page cannot prove", "These need other evidence:", html`<ul>${items}</ul>`);
}

/** These add up to the tile's number. */
function statusCounts(outcomes: Outcome[]): string {
  const labels = { confirmed: "confirmed", open: "still open", restored: "undone later", left: "left since" } as const;
  const counts = Object.entries(labels).map(([status, label]) => ({
    label,
    amount: withStatus(outcomes, status as Outcome["status"]).length,
  }));
  return counts.flatMap(({ amount, label }) => (amount > 0 ? `${amount} ${label}` : [])).join(", ");
}

function tiles({ review: { people }, removals, downgrades, lockedOut, policy }: Evidence, notReviewed: number): Html {
  const outcomeTile = (id: string, label: string, outcomes: Outcome[], more?: string | false) => {
    const asked = outcomes.filter(isStillAsked);
    return tile(id, asked.length, label, [statusCounts(asked), more], withStatus(asked, "open").length > 0);
  };
  const kept = withDecision(people, "keep");
  const lockedKept = withDecision(
    lockedOut.map(({ person }) => person),
    "keep",
  ).length;
  const saved = savingsOf(withStatus(downgrades, "confirmed"), policy);
  return totals(
    tile("scope", people.length, "In scope", count(assignmentsOf(people).length, "reviewer")),
    tile(
      lockedKept > 0 ? "locked-out" : "decisions",
      kept.length,
      "Keep",
      lockedKept > 0 && `${lockedKept} locked out`,
    ),
    outcomeTile("removals", "Remove", removals),
    downgrades.length > 0 &&
      outcomeTile("downgrades", "Downgrade", downgrades, saved !== null && `; saves ${money(saved, policy)} a year`),
    tile("not-reviewed", notReviewed, "Not reviewed", "no answer", notReviewed > 0),
  );
}

export function evidencePage(facts: Omit<Evidence, "localTime">): string {
  const { review, madeAt } = facts;
  const format = localTimes(facts.timezone);
  const localTime = (time: string) => html`<time datetime="${time}">${format(time)}</time>`;
  const evidence = { ...facts, localTime };
  const notReviewed = withDecision(review.people, null);
  const title = `Totango access review ${review.name}: evidence`;
  const body = html`<header>
<h1>${title}</h1>
<p>From ${longDay(review.started.date)} to ${longDay(review.closed.date)}. Made by totango-gitops at ${localTime(madeAt)}.</p>
</header>
<main>
${[
  tiles(evidence, notReviewed.length),
  scopeSection(evidence),
  notReviewedSection(notReviewed),
  removalsSection(evidence),
  downgradesSection(evidence),
  lockedOutSection(evidence),
  decisionsSection(evidence),
  limitsSection(evidence),
]}</main>`;
  return htmlDocument({ title, styleSheets: ["campaign/close/evidence.css"], body });
}

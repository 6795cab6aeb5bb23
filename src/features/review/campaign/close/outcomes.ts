// The evidence's tables of what was done: removals, downgrades, and people who were kept but have no access.

import type { Policy } from "../../../../core/model/config.ts";
import type { HistoryEntry } from "../../../../core/model/history.ts";
import { type Content, type Html, html, sentenceHtml } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { capitalize, count } from "../../../../lib/text.ts";
import { approval, detail, note, origin, personLabel, section, table, tag } from "../../html/components.ts";
import { sum } from "../../html/values.ts";
import { money } from "../../seats/count.ts";
import { savingOf } from "../downgrade.ts";
import {
  endsAccess,
  isStillAsked,
  lockOutText,
  OPEN_REASONS,
  type Outcome,
  type Outcomes,
  withStatus,
} from "../outcomes.ts";
import type { AccessReview, Timestamp } from "../review.ts";
import type { Standing } from "../standing.ts";

export interface Evidence extends Outcomes {
  review: AccessReview & { closed: Timestamp };
  policy: Policy;
  madeAt: string;
  timezone: string;
  /** Whether Totango was read to make this page. */
  isLive: boolean;
  /** Whether an apply reads each account back after changing it. */
  isReadBack: boolean;
  localTime(time: string): Html;
}

const WORDS = {
  remove: { done: "Disabled", undone: "Given access again", inFile: "Their file gives them access" },
  downgrade: {
    done: "Made a Contributor",
    undone: "A Practitioner again",
    inFile: "Their file makes them a Practitioner",
  },
};

function personCell({ person, address }: Standing): Content {
  return [personLabel(person), address !== person.userName && detail(["now ", userText(address)])];
}

function decidedCell(outcome: Outcome): Content {
  const { asked, standing } = outcome;
  const last = standing.person.answers.at(-1);
  const changed = !isStillAsked(outcome) && [" ", tag("warn", `Changed to ${last?.decision} on ${last?.date}`)];
  return [userText(asked.reviewer), detail(asked.date), changed];
}

/** What an entry of history did, and when. */
function deed(entry: HistoryEntry, done: string, { localTime }: Evidence): Content {
  return [
    entry.noWrite ? "Access ended" : done,
    " ",
    localTime(entry.time),
    entry.noWrite && ", when no account of theirs was active",
  ];
}

function statusTag({ status, request }: Outcome): Content {
  if (status === "confirmed") return tag("good", "Confirmed");
  if (status === "left") return tag("quiet", "Has left since");
  return tag("danger", status === "open" ? "Still open" : WORDS[request].undone);
}

function resultCell(outcome: Outcome, evidence: Evidence): Content {
  const { standing, request, status, asked, entry, undoneBy, isInFile } = outcome;
  const isOwnReason = entry?.reason === `Access review ${evidence.review.name}`;
  const remarks = [
    status === "open" && sentenceHtml(OPEN_REASONS[outcome.openReason]),
    entry && [deed(entry, WORDS[request].done, evidence), entry.time < asked.time && ", before the answer"],
    entry?.reason && !isOwnReason && ["Reason: ", userText(entry.reason)],
    undoneBy && [WORDS[request].undone, " ", evidence.localTime(undoneBy.time)],
    status === "confirmed" &&
      (!entry || undoneBy) &&
      (standing.hasLeft && request === "remove"
        ? "Their access has ended. History has no entry for that"
        : "Totango shows it. It was not done from here"),
    status === "confirmed" && entry && !isInFile && standing.user && WORDS[request].inFile,
  ];
  return [statusTag(outcome), remarks.map(detail)];
}

/** The pull request and its approver are shown only for a change that the answer's status rests on. */
function outcomeRows(outcomes: Outcome[], evidence: Evidence): Content[][] {
  const openFirst = outcomes.toSorted((a, b) => Number(a.status === "confirmed") - Number(b.status === "confirmed"));
  return openFirst.map((outcome) => {
    const { standing, entry, status } = outcome;
    const change =
      entry && status !== "open"
        ? [[origin(entry), detail(entry.mergedBy && `merged by ${entry.mergedBy}`)], approval(entry, true)]
        : ["", ""];
    return [personCell(standing), decidedCell(outcome), ...change, resultCell(outcome, evidence)];
  });
}

function outcomeTable(outcomes: Outcome[], evidence: Evidence): Content {
  const headings = ["Person", "Decided by", "Pull request", "Approved by", "Result"];
  const changed = outcomes.filter((outcome) => !isStillAsked(outcome)).length;
  const extra = `This has ${count(changed, "row")} more than the total at the top: the change was made, though the last answer is another.`;
  return [table("outcomes", headings, outcomeRows(outcomes, evidence)), changed > 0 && note(extra)];
}

export function removalsSection(evidence: Evidence): Html {
  const { removals, madeAt, isReadBack, localTime } = evidence;
  const readBack = isReadBack && " A change counts as done when the account is read back from Totango.";
  const lead = removals.length > 0 ? html`As known at ${localTime(madeAt)}.${readBack}` : "Nobody is removed.";
  return section("removals", "Removals", lead, outcomeTable(removals, evidence));
}

/** For a year, at today's prices. Null without them. */
export function savingsOf(downgrades: Outcome[], policy: Policy): number | null {
  const savings = downgrades.map(({ standing }) => savingOf(standing.person, policy));
  return savings.includes(null) || downgrades.length === 0 ? null : sum(savings as number[]);
}

export function downgradesSection(evidence: Evidence): Content {
  const { downgrades, policy } = evidence;
  const saved = savingsOf(withStatus(downgrades, "confirmed"), policy);
  const toCome = savingsOf(withStatus(downgrades, "open"), policy);
  const lead = [
    "From Practitioner to Contributor.",
    saved !== null && ` Those that are confirmed save ${money(saved, policy)} a year, at the prices in the config.`,
    toCome !== null && ` Those that are still open would save ${money(toCome, policy)} a year.`,
  ];
  return downgrades.length > 0 && section("downgrades", "Downgrades", lead, outcomeTable(downgrades, evidence));
}

export function lockedOutSection(evidence: Evidence): Content {
  const rows = evidence.lockedOut.map((standing) => {
    const entry = standing.hasLeft ? standing.entries.findLast(endsAccess) : undefined;
    const now = [userText(capitalize(lockOutText(standing))), entry && detail(deed(entry, "Disabled", evidence))];
    return [personCell(standing), userText(standing.person.reviewer), now];
  });
  const lead = "The reviewer's last answer lets these people stay. A review never gives access back.";
  const body = table("locked", ["Person", "Reviewer", "Now"], rows);
  return rows.length > 0 && section("locked-out", "Kept, but locked out", lead, body);
}

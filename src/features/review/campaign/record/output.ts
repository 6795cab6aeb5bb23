import type { Document } from "../../../../core/output/document/model.ts";
import { count, people } from "../../../../lib/text.ts";
import { decisionCounts, type ReviewedPerson, withDecision } from "../review.ts";
import type { Recording } from "./record.ts";

function answerLine({ userName, reviewer, answers }: ReviewedPerson): string {
  const reason = answers.at(-1)?.reason;
  return `${userName}, by ${reviewer}${reason ? `: ${reason}` : ""}`;
}

export function answerCounts({ answered }: Recording): string {
  return `${count(answered.length, "new answer")}: ${decisionCounts(answered)}`;
}

/** What the terminal and the pull request both say. */
export function recordingDocument({ review, answered, edits }: Recording): Document {
  const missing = withDecision(review.people, null).length;
  const wasOther = ({ answers }: ReviewedPerson) => (answers.at(-2)?.decision ?? "keep") !== "keep";
  return [
    { title: "Remove", items: withDecision(answered, "remove").map(answerLine) },
    { title: "Downgrade to Contributor", items: withDecision(answered, "downgrade").map(answerLine) },
    { title: "Changed to keep", items: withDecision(answered, "keep").filter(wasOther).map(answerLine) },
    { lines: edits.withdrawn },
    {
      title: "These people need a new manager",
      items: (edits.reports ?? []).map(({ userName, leaver }) => `${userName} reports to ${leaver}`),
    },
    { lines: [missing > 0 ? `Still without an answer: ${people(missing)}.` : "Everyone has an answer now."] },
  ];
}

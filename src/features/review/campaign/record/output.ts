import type { Document } from "../../../../core/output/document/model.ts";
import { count, people } from "../../../../lib/text.ts";
import { changedToKeep, type ReviewedPerson, withDecision } from "../review.ts";
import type { Recording } from "./record.ts";

function answerLine({ userName, reviewer, answers }: ReviewedPerson): string {
  const reason = answers.at(-1)?.reason;
  return `${userName}, by ${reviewer}${reason ? `: ${reason}` : ""}`;
}

export function answerCounts({ answered }: Recording): string {
  const split = `${withDecision(answered, "keep").length} keep, ${withDecision(answered, "remove").length} remove`;
  return `${count(answered.length, "new answer")}: ${split}`;
}

/** What the terminal and the pull request both say. */
export function recordingDocument({ review, answered, edits, withdrawn }: Recording): Document {
  const missing = withDecision(review.people, null).length;
  return [
    { title: "Remove", items: withDecision(answered, "remove").map(answerLine) },
    { title: "Changed from remove to keep", items: answered.filter(changedToKeep).map(answerLine) },
    { lines: withdrawn.map((address) => `The removal of ${address} is taken back, since it was not applied yet.`) },
    {
      title: "These people need a new manager",
      items: (edits.reports ?? []).map(({ userName, leaver }) => `${userName} reports to ${leaver}`),
    },
    { lines: [missing > 0 ? `Still without an answer: ${people(missing)}.` : "Everyone has an answer now."] },
  ];
}

// One access review, from its start to its evidence. schemas/review.schema.json describes each key.
import { groupBy } from "../../../lib/collections.ts";
import { compareText } from "../../../lib/text.ts";

export const DECISIONS = ["keep", "remove"] as const;
export type ReviewDecision = (typeof DECISIONS)[number];

/** When something was recorded: the day that the command took for today, and the time by the clock. */
export interface Timestamp {
  date: string;
  time: string;
}

export interface ReviewAnswer extends Timestamp {
  decision: ReviewDecision;
  reason: string;
  reviewer: string;
  sheet: string;
}

export interface ReviewedPerson {
  userName: string;
  reviewer: string;
  name: string | null;
  title: string | null;
  license: string[];
  teams: string[];
  isAdmin: boolean | null;
  since: string | null;
  adminSince: string | null;
  notes: string[];
  isActive: boolean;
  hasFile: boolean;
  /** Oldest first. The last one counts. */
  answers: ReviewAnswer[];
}

export interface AccessReview {
  name: string;
  started: Timestamp;
  closed: Timestamp | null;
  source: "state" | "live" | "files";
  tenant: string | null;
  fallback: string;
  ignored: string[];
  /** The digest of each file in returned/ that has been recorded. */
  returned: Record<string, string>;
  people: ReviewedPerson[];
}

export const decisionOn = ({ answers }: ReviewedPerson) => answers.at(-1)?.decision ?? null;

export function changedToKeep({ answers }: ReviewedPerson): boolean {
  return answers.at(-1)?.decision === "keep" && answers.at(-2)?.decision === "remove";
}

export function withDecision(people: ReviewedPerson[], decision: ReviewDecision | null): ReviewedPerson[] {
  return people.filter((person) => decisionOn(person) === decision);
}

/** What one reviewer has to decide. */
export interface Assignment {
  reviewer: string;
  people: ReviewedPerson[];
}

const byName = new Intl.Collator("en").compare;

function adminsFirst(a: ReviewedPerson, b: ReviewedPerson): number {
  return Number(b.isAdmin === true) - Number(a.isAdmin === true) || byName(a.name ?? a.userName, b.name ?? b.userName);
}

export function assignmentsOf(people: ReviewedPerson[]): Assignment[] {
  return [...groupBy(people, ({ reviewer }) => reviewer)]
    .map(([reviewer, theirs]) => ({ reviewer, people: theirs.sort(adminsFirst) }))
    .sort((a, b) => compareText(a.reviewer, b.reviewer));
}

// One access review, from its start to its evidence. schemas/review.schema.json describes each key.
import { groupBy } from "../../../lib/collections.ts";
import { compareText, digest } from "../../../lib/text.ts";

export const DECISIONS = ["keep", "remove", "downgrade"] as const;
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

/** A file that has been recorded for one person. */
export interface RecordedSheet {
  digest: string;
  path: string;
  savedAt?: string;
  recordedAt: string;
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
  sheets: RecordedSheet[];
  wroteLicense?: { before: string[] | null; after: string[] };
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

export const shortDigest = (...parts: unknown[]) => digest(JSON.stringify(parts)).slice(0, 16);

/** Format 1 kept no digest of a file, so each of its answers stands for the file that it came from. */
export const rowDigest = (sheet: string, decision: string, reason: string) => shortDigest(sheet, decision, reason);

export function withDecision(people: ReviewedPerson[], decision: ReviewDecision | null): ReviewedPerson[] {
  return people.filter((person) => decisionOn(person) === decision);
}

export function decisionCounts(people: ReviewedPerson[]): string {
  const [keep, remove, downgrade] = DECISIONS.map((decision) => withDecision(people, decision).length);
  return `${keep} keep, ${remove} remove${downgrade ? `, ${downgrade} downgrade` : ""}`;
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

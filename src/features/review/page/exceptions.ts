// What in the review needs someone's attention.

import { type Content, type Html, html } from "../../../core/output/html.ts";
import { count } from "../../../lib/text.ts";
import { type Difference, mayHaveAccess, type Review, type ReviewRow } from "../report/types.ts";
import { licenseName, own, section, type Tone, table, tag, who } from "./parts.ts";
import { differenceText } from "./words.ts";

type Kind = Exclude<Difference["kind"], "not-started"> | "unmanaged-admin" | "unmanaged" | "unconfirmed";

const PUT_RIGHT = "Apply with refresh, or edit their file.";
const DECLARE = "Give it a file, to keep it or to close it.";

/** The most urgent first. */
const KINDS: Record<Kind, { label: string; tone: Tone; remedy: string }> = {
  "leaver-active": { label: "Leaver with access", tone: "grave", remedy: "Apply with refresh, to close it." },
  "undeclared-admin": { label: "Undeclared admin", tone: "grave", remedy: PUT_RIGHT },
  "unmanaged-admin": { label: "Unmanaged admin", tone: "grave", remedy: DECLARE },
  early: { label: "Early access", tone: "grave", remedy: "Disable them in Totango, or move the date." },
  unconfirmed: { label: "Unconfirmed", tone: "warn", remedy: "Apply again, or look in Totango." },
  unmanaged: { label: "Unmanaged", tone: "warn", remedy: DECLARE },
  disabled: { label: "Disabled", tone: "warn", remedy: "Mark their file inactive, or enable them." },
  missing: { label: "No account", tone: "warn", remedy: "Apply with refresh, or remove their file." },
  changed: { label: "Differs from file", tone: "warn", remedy: PUT_RIGHT },
};
const URGENCY = Object.keys(KINDS);

interface Fault {
  kind: Kind;
  text: string;
}

function faultsOf(row: ReviewRow): Fault[] {
  const faults = row.differences.flatMap((difference): Fault | [] =>
    difference.kind === "not-started" ? [] : { kind: difference.kind, text: differenceText(difference, licenseName) },
  );
  if (row.management === "unmanaged" && mayHaveAccess(row)) {
    const text = `${row.isAdmin ? "an admin" : "an active account"} that no file declares`;
    faults.push({ kind: row.isAdmin ? "unmanaged-admin" : "unmanaged", text });
  }
  if (row.management !== "ignored" && row.status === "unconfirmed")
    faults.push({ kind: "unconfirmed", text: "it is not certain whether they have access" });
  return faults.sort((a, b) => URGENCY.indexOf(a.kind) - URGENCY.indexOf(b.kind));
}

/** The worst thing about an account, for where it is listed among others. */
export function exceptionTag(row: ReviewRow): Content {
  const [worst] = faultsOf(row);
  return worst && tag(KINDS[worst.kind].tone, KINDS[worst.kind].label);
}

export interface Exception {
  row: ReviewRow;
  worst: Kind;
  faults: Fault[];
}

export function exceptionsIn({ users }: Review): Exception[] {
  return users
    .flatMap((row) => {
      const faults = faultsOf(row);
      return faults[0] ? { row, worst: faults[0].kind, faults } : [];
    })
    .sort((a, b) => URGENCY.indexOf(a.worst) - URGENCY.indexOf(b.worst));
}

/** Findings that belong to no one account, and that another section shows in full. */
function pointers({ events, seats, seatLimits }: Review): Html[] {
  const unapproved = events.filter(
    ({ kinds, approvedBy }) => (kinds.includes("joiner") || kinds.includes("admin grant")) && !approvedBy?.length,
  ).length;
  const overLimit = Object.entries(seatLimits).filter(([license, limit]) => (seats[license] ?? 0) > limit).length;
  const grants = count(unapproved, "grant of access or admin rights has", "grants of access or admin rights have");
  return [
    unapproved > 0 && html`<li><a href="#changes">In the period, ${grants} no recorded approver.</a></li>`,
    overLimit > 0 &&
      html`<li><a href="#seats">${count(overLimit, "licence is", "licences are")} over the limit of seats.</a></li>`,
  ].filter((item) => item !== false);
}

export function exceptionsSection(review: Review, exceptions: Exception[]): Html {
  const sentence = ({ text }: Fault) => html`<div>${own(text.charAt(0).toUpperCase() + text.slice(1))}</div> `;
  const rows = exceptions.map(({ row, worst, faults }) => [
    who(row),
    exceptionTag(row),
    faults.map(sentence),
    KINDS[worst].remedy,
  ]);
  const none =
    review.source === "live"
      ? "No account is an exception: each one with access is as its file says, or is ignored on purpose."
      : "Every account on record is as its file says. Totango itself was not read.";
  const others = pointers(review);
  return section(
    "exceptions",
    "Exceptions",
    rows.length > 0
      ? "Each person's access is declared in a file. These accounts depart from theirs or have none, the most urgent first."
      : none,
    table("exceptions", ["Person", "Exception", "What was found", "What IT can do"], rows),
    others.length > 0 && html`<ul class="pointers">${others}</ul>`,
  );
}

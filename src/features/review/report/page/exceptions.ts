// What in the report needs someone's attention.

import { type Content, type Html, html } from "../../../../core/output/document/html.ts";
import { userText } from "../../../../core/output/document/model.ts";
import { groupBy } from "../../../../lib/collections.ts";
import { count } from "../../../../lib/text.ts";
import { personLabel, section, type TagStyle, table, tag } from "../../html/components.ts";
import { licenseName } from "../../html/values.ts";
import { type AccountDifference, mayHaveAccess, type Report, type ReportRow } from "../types.ts";
import { differenceText } from "../wording.ts";

type ExceptionKind =
  Exclude<AccountDifference["kind"], "not-started"> | "unmanaged-admin" | "unmanaged" | "unconfirmed";

const REFRESH = "Run the workflow Totango apply with refresh ticked, which deactivates the account.";
const REFRESH_OR_EDIT = "To undo it, run the workflow Totango apply with refresh ticked. To keep it, edit their file.";
const ADD_FILE = "Add a user file. To deactivate the account, write isActive: false in it.";

/** The most urgent first. */
const KINDS: Record<ExceptionKind, { label: string; style: TagStyle; remedy: string }> = {
  "leaver-active": { label: "Leaver with access", style: "danger", remedy: REFRESH },
  "away-active": { label: "Access during leave", style: "danger", remedy: REFRESH },
  "undeclared-admin": { label: "Undeclared admin", style: "danger", remedy: REFRESH_OR_EDIT },
  "unmanaged-admin": { label: "Unmanaged admin", style: "danger", remedy: ADD_FILE },
  early: { label: "Early access", style: "danger", remedy: "Disable them in Totango, or move the date." },
  unconfirmed: { label: "Unconfirmed", style: "warn", remedy: "Apply again, or look in Totango." },
  unmanaged: { label: "Unmanaged", style: "warn", remedy: ADD_FILE },
  disabled: { label: "Disabled", style: "warn", remedy: "Mark their file inactive, or enable them." },
  missing: {
    label: "No account",
    style: "warn",
    remedy: "Run the workflow Totango apply with refresh ticked, or delete their file.",
  },
  changed: { label: "Differs from file", style: "warn", remedy: REFRESH_OR_EDIT },
};
const URGENCY = Object.keys(KINDS) as ExceptionKind[];

interface ExceptionDetail {
  kind: ExceptionKind;
  text: string;
}

function detailsOf(row: ReportRow): ExceptionDetail[] {
  const details = row.differences.flatMap((difference): ExceptionDetail | [] =>
    difference.kind === "not-started" ? [] : { kind: difference.kind, text: differenceText(difference, licenseName) },
  );
  if (row.management === "unmanaged" && mayHaveAccess(row)) {
    const text = `${row.isAdmin ? "an admin" : "an active account"} that no file declares`;
    details.push({ kind: row.isAdmin ? "unmanaged-admin" : "unmanaged", text });
  }
  if (row.management !== "ignored" && row.status === "unconfirmed")
    details.push({ kind: "unconfirmed", text: "it is not certain whether they have access" });
  return details.sort((a, b) => URGENCY.indexOf(a.kind) - URGENCY.indexOf(b.kind));
}

/** The worst thing about an account, for where it is listed among others. */
export function exceptionTag(row: ReportRow): Content {
  const [worst] = detailsOf(row);
  return worst && tag(KINDS[worst.kind].style, KINDS[worst.kind].label);
}

/** The accounts that need attention, the most urgent first. */
export function exceptionsIn({ users }: Report): ReportRow[] {
  const byKind = groupBy(users, (row) => detailsOf(row)[0]?.kind);
  return URGENCY.flatMap((kind) => byKind.get(kind) ?? []);
}

/** Findings that belong to no one account, and that another section shows in full. */
function otherFindings({ events, seats, seatLimits }: Report): Html[] {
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

export function exceptionsSection(report: Report, exceptions: ReportRow[]): Html {
  const sentence = ({ text }: ExceptionDetail) =>
    html`<div>${userText(text.charAt(0).toUpperCase() + text.slice(1))}</div> `;
  const rows = exceptions.map((row) => {
    const details = detailsOf(row);
    return [personLabel(row), exceptionTag(row), details.map(sentence), details[0] && KINDS[details[0].kind].remedy];
  });
  const none =
    report.source === "live"
      ? "No account is an exception: each one with access is as its file says, or is ignored on purpose."
      : "Every account on record is as its file says. Totango itself was not read.";
  const others = otherFindings(report);
  return section(
    "exceptions",
    "Exceptions",
    rows.length > 0
      ? "Each person's access is declared in a file. These accounts differ from their file, or have none. The most urgent come first."
      : none,
    table("exceptions", ["Person", "Exception", "What was found", "What IT can do"], rows),
    others.length > 0 && html`<ul class="pointers">${others}</ul>`,
  );
}

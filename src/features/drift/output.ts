import { DISABLED_BY_HAND_REMEDY, type DriftFinding } from "../../core/model/drift.ts";
import { labelOf } from "../../core/model/keys.ts";
import { plain } from "../../core/output/escape.ts";
import { literal, value } from "../../core/output/markdown.ts";
import { fixed, list, page, RANK, type Section } from "../../core/output/page.ts";
import { type Paint, paragraphs, quoted, titled } from "../../core/output/text.ts";
import { type Format, printAs, printProblems } from "../../core/terminal/output.ts";
import { warning } from "../../lib/problem.ts";
import { count, listOf } from "../../lib/text.ts";
import type { Drift, OverdueLeaver, UnmanagedAccount } from "./detect.ts";

const FINDING_TEXT: Record<DriftFinding["kind"], string> = {
  "active-again": "is a leaver, but is ACTIVE again",
  "made-admin": "was made an ADMIN by hand",
  disabled: "was disabled by hand",
  missing: "is missing from Totango's list of users",
  changed: "was changed by hand",
};
const CAUSE_TEXT: Record<OverdueLeaver["cause"] | "away", string> = {
  away: "is on leave",
  ended: "is past their end date",
  "file-removed": "no longer has a file",
  "marked-inactive": "is marked inactive",
  moved: "has moved to another address",
};
const OVERDUE = "Overdue leavers, whom no apply has deactivated";
const FORBIDDEN = "Active accounts that nobody declared";
const UNMANAGED = "Active accounts that are not managed";
const INACTIVE_IMPORTS = "Imported people who have no file, and no access";

const whyOverdue = ({ cause, endsOn }: OverdueLeaver) => CAUSE_TEXT[cause] + (endsOn ? `, ${endsOn}` : "");

/** The accounts without a file, in the three lists that are shown. `name` and `admin` suit the format. */
function unmanagedLines(drift: Drift, name: (userName: string) => string, admin: string) {
  const forbidden = new Set(drift.forbidden);
  const unclaimed = new Set(drift.unclaimed);
  const active = new Set(drift.unmanaged.map(({ userName }) => userName));
  const line = ({ userName, isAdmin }: UnmanagedAccount) =>
    name(userName) + (isAdmin ? ` ${admin}` : "") + (unclaimed.has(userName) ? " (imported, but has no file)" : "");
  return {
    forbidden: drift.unmanaged.filter(({ userName }) => forbidden.has(userName)).map(line),
    allowed: drift.unmanaged.filter(({ userName }) => !forbidden.has(userName)).map(line),
    inactive: drift.unclaimed.filter((userName) => !active.has(userName)).map(name),
  };
}

function advice({ findings, unobservable, overdue, forbidden, policy }: Drift): string[] {
  const isLockOut = ({ kind }: DriftFinding) => kind === "disabled";
  return [
    overdue.length > 0 &&
      "To deactivate overdue leavers, run the apply workflow, or `totango-gitops apply`. Then see why it had not: its last run may have failed, or its schedule may have stopped.",
    !findings.every(isLockOut) &&
      "To put Totango back as the files say, run `totango-gitops apply --refresh`, or the apply workflow with `refresh` ticked. To keep a change, write it in the person's file.",
    findings.some(isLockOut) && `Nothing undoes a lock-out by itself. ${DISABLED_BY_HAND_REMEDY}`,
    forbidden.length > 0 &&
      `\`policy.unmanaged\` is \`${policy}\`. To keep an account that nobody declared, give it a file; \`totango-gitops import\` writes one. To close it, give it a file with \`isActive: false\`. If something else looks after it, add it to \`ignore\`.`,
    unobservable.length > 0 && `Not compared, since the tenant does not show it: ${listOf(unobservable)}.`,
  ].filter((line) => line !== false);
}

function headline({ findings, overdue, forbidden, unmanaged, hasState }: Drift): string {
  const counts = [
    findings.length > 0 && `${count(findings.length, "difference")} from the state`,
    overdue.length > 0 && count(overdue.length, "overdue leaver"),
    forbidden.length > 0 && `${count(forbidden.length, "account")} that nobody declared`,
  ].filter((part) => part !== false);
  if (counts.length > 0) return listOf(counts);
  if (!hasState) return "nothing to compare, since there is no state";
  const admins = unmanaged.filter(({ isAdmin }) => isAdmin).length;
  return admins > 0
    ? `no managed account differs, but ${count(admins, "admin is", "admins are")} not managed`
    : "none, Totango matches the state";
}

function driftText(drift: Drift, paint: Paint): string {
  const findings = drift.findings.flatMap(({ userName, kind, fields }) => [
    `  ${paint("bold", plain(userName))} ${paint(kind === "changed" ? "yellow" : "red", FINDING_TEXT[kind])}`,
    ...fields.map(({ field, recorded, live }) => `      ${field}: recorded ${quoted(recorded)}, live ${quoted(live)}`),
  ]);
  const overdue = drift.overdue.map(
    (leaver) => `${paint("bold", plain(leaver.userName))} ${paint("red", whyOverdue(leaver))}`,
  );
  const { forbidden, allowed, inactive } = unmanagedLines(drift, plain, "(admin)");
  return paragraphs([
    findings,
    titled(`${OVERDUE}:`, overdue),
    titled(`${FORBIDDEN}:`, forbidden),
    titled(`${UNMANAGED}:`, allowed),
    titled(`${INACTIVE_IMPORTS}:`, inactive),
    [paint("bold", `Drift: ${headline(drift)}.`), ...advice(drift)],
  ]);
}

export function driftSections(drift: Drift): Section[] {
  const findings = drift.findings.map(({ userName, kind, fields }) => {
    const values = fields.map(
      ({ field, recorded, live }) => `${labelOf(field)} was ${value(recorded)}, and is ${value(live)}`,
    );
    return `${literal(userName)} ${FINDING_TEXT[kind]}${values.length > 0 ? `: ${values.join("; ")}` : ""}.`;
  });
  const overdue = drift.overdue.map((leaver) => `${literal(leaver.userName)} ${whyOverdue(leaver)}.`);
  const { forbidden, allowed, inactive } = unmanagedLines(drift, literal, "**(admin)**");
  return [
    fixed(`### Totango drift: ${headline(drift)}`),
    list(OVERDUE, overdue, RANK.leavers),
    list("Changed outside git", findings, RANK.access),
    list(FORBIDDEN, forbidden, RANK.notes),
    ...advice(drift).map((line) => fixed(line)),
    list(`${UNMANAGED} (${allowed.length})`, allowed, RANK.extras),
    list(INACTIVE_IMPORTS, inactive, RANK.extras),
  ];
}

export function printDrift(drift: Drift, format: Format, names: { state: string }): void {
  if (!drift.hasState) {
    printProblems([warning(`no state was found at ${names.state}, so nobody is managed`, "Apply or import first.")]);
  }
  printAs(format, {
    text: (paint) => driftText(drift, paint),
    json: () => drift,
    markdown: () => page(driftSections(drift)),
  });
}

import { DISABLED_BY_HAND_REMEDY, type Drift, type Finding } from "../model/drift.ts";
import { count } from "../model/text.ts";
import { plain } from "./escape.ts";
import { literal, value } from "./markdown.ts";
import { fixed, list, RANK, type Section } from "./page.ts";
import { type Paint, paragraphs, quoted, titled } from "./text.ts";
import { LABELS, listOf } from "./words.ts";

const WHAT: Record<Finding["kind"], string> = {
  "active-again": "is a leaver, but is ACTIVE again",
  "made-admin": "was made an ADMIN by hand",
  disabled: "was disabled by hand",
  missing: "is missing from Totango's list of users",
  changed: "was changed by hand",
};
const UNMANAGED = "Active accounts that are not managed";

function advice({ findings, unobservable }: Drift): string[] {
  const isLockOut = ({ kind }: Finding) => kind === "disabled";
  return [
    !findings.every(isLockOut) &&
      "To put Totango back as the files say, run `totango-gitops apply --refresh`, or the apply workflow with `refresh` ticked. To keep a change, write it in the person's file.",
    findings.some(isLockOut) && `Nothing undoes a lock-out by itself. ${DISABLED_BY_HAND_REMEDY}`,
    unobservable.length > 0 && `Not compared, since the tenant does not show it: ${listOf(unobservable)}.`,
  ].filter((line) => line !== false);
}

function verdict({ findings, hasState }: Drift): string {
  if (!hasState) return "nothing to compare, since there is no state";
  return findings.length > 0
    ? `${count(findings.length, "difference")} from the state`
    : "none, Totango matches the state";
}

export function driftText(drift: Drift, paint: Paint): string {
  const findings = drift.findings.flatMap(({ userName, kind, fields }) => [
    `  ${paint("bold", plain(userName))} ${paint(kind === "changed" ? "yellow" : "red", WHAT[kind])}`,
    ...fields.map(({ field, recorded, live }) => `      ${field}: recorded ${quoted(recorded)}, live ${quoted(live)}`),
  ]);
  const unmanaged = drift.unmanaged.map(({ userName, isAdmin }) => plain(userName) + (isAdmin ? " (admin)" : ""));
  return paragraphs([
    findings,
    titled(`${UNMANAGED}:`, unmanaged),
    [paint("bold", `Drift: ${verdict(drift)}.`), ...advice(drift)],
  ]);
}

export function driftSections(drift: Drift): Section[] {
  const findings = drift.findings.map(({ userName, kind, fields }) => {
    const values = fields.map(
      ({ field, recorded, live }) => `${LABELS[field]} was ${value(recorded)}, and is ${value(live)}`,
    );
    return `${literal(userName)} ${WHAT[kind]}${values.length > 0 ? `: ${values.join("; ")}` : ""}.`;
  });
  const unmanaged = drift.unmanaged.map(({ userName, isAdmin }) => literal(userName) + (isAdmin ? " **(admin)**" : ""));
  return [
    fixed(`### Totango drift: ${verdict(drift)}`),
    list("Changed outside git", findings, RANK.access),
    ...advice(drift).map((line) => fixed(line)),
    list(`${UNMANAGED} (${unmanaged.length})`, unmanaged, RANK.extras),
  ];
}

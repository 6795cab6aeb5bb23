// What every format of the report says, so that they cannot come to disagree.

import { labelOf } from "../../../core/model/keys.ts";
import type { Capacity } from "../../../core/model/plan.ts";
import type { FieldValue } from "../../../core/model/user.ts";
import { seatsLeft } from "../../../core/output/plan/words.ts";
import { command } from "../../../lib/command-line.ts";
import { listOf } from "../../../lib/text.ts";
import { utcTime } from "../history/output.ts";
import type { AccountDifference, Period, Report } from "./types.ts";

export const yesOrNo = (flag: boolean | null) => (flag === null ? "unknown" : flag ? "yes" : "no");

export function valueText(value: FieldValue | undefined, word: (item: string) => string = String): string {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value === undefined ? "none" : [value].flat().map(word).join(", ");
}

/** `license` gives a licence the name that suits the reader. */
export function differenceText(difference: AccountDifference, license?: (wireValue: string) => string): string {
  switch (difference.kind) {
    case "leaver-active": {
      const what = difference.wasDeactivated ? "was deactivated, but is active again" : "is still active";
      return `a leaver who ${what}${difference.endsOn ? ` (last day ${difference.endsOn})` : ""}`;
    }
    case "undeclared-admin":
      return difference.adminUntil
        ? `still an admin, though that ended on ${difference.adminUntil}`
        : "an admin, which their file does not say";
    case "early":
      return `has access before their start date, ${difference.startsOn}`;
    case "not-started":
      return `starts on ${difference.startsOn}`;
    case "disabled":
      return "disabled, though their file gives them access";
    case "away-active":
      return "is on leave, but still has access";
    case "missing":
      return "has a file, but no account";
    case "changed": {
      const { field, actual, declared } = difference;
      const word = field === "license" ? license : undefined;
      return `${labelOf(field)}: ${valueText(actual, word)} (their file says ${valueText(declared, word)})`;
    }
  }
}

export function capacityText(capacity: Capacity): string {
  const { license, limit, inUse, reserved } = capacity;
  const later = reserved > 0 ? `${reserved} for people who start or return later, ` : "";
  return `Seats of ${license}: ${inUse} of ${limit} in use, ${later}${seatsLeft(capacity)} left.`;
}

export function periodText({ since, until }: Period, day: (date: string) => string = String): string {
  if (since && until) return `from ${day(since)} to ${day(until)}`;
  return since ? `since ${day(since)}` : `up to ${day(until ?? "")}`;
}

export function sourceText({ source, tenant, serial, commit, config }: Report, label = "version"): string {
  const state = serial > 0 ? `state ${label} ${serial}` : "no state";
  const files = `the files of ${config}${commit ? `, last applied in full at commit ${commit.slice(0, 7)}` : ""}`;
  return source === "live"
    ? `the live tenant ${tenant}, ${state} and ${files}`
    : `${state}${tenant ? ` of ${tenant}` : ""} and ${files}`;
}

export const madeFrom = (report: Report) => `Made on ${utcTime(report.madeAt)} from ${sourceText(report)}.`;

export const HOW_TO_GET_CHANGES =
  "To see who joined, left, or changed licence, team or admin rights, add a first day, such as `--since 2027-01-01`.";

/** What a reader must know before relying on the report. */
export function caveats({ source, assumedDay, unobservable }: Report, commandName = "report"): string[] {
  const hidden = listOf(unobservable.map(labelOf));
  return [
    source === "state" &&
      `Totango itself was not read, so accounts and changes made by hand or by another system are not shown. To include them, run ${command(`${commandName} --live`)}.`,
    hidden && `Totango does not show these, so they are as last applied, or unknown: ${hidden}.`,
    assumedDay && `Dates in the files were read as if it were ${assumedDay}. The accounts are as they are now.`,
  ].filter((line): line is string => Boolean(line));
}

// Many problems as a few, for a sheet in which one fault repeats on every row.
import { groupBy } from "../../lib/collections.ts";
import type { Problem } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";

const SHOWN_OF_A_KIND = 3;
const LINES_LISTED = 10;
const KINDS_SHOWN = 30;

/** A problem without what differs from row to row: values, addresses, paths and numbers. */
function kindOf({ message, remedy = "" }: Problem): string {
  const words = `${message} ${remedy}`.replace(/: did you mean `[^`]*`\?|`[^`]*`|\d+/g, "").split(" ");
  return words.filter((word) => !/[@/]/.test(word)).join(" ");
}

function summary(rest: Problem[]): Problem[] {
  const [first] = rest;
  if (!first || rest.length === 1) return rest;
  const lines = rest.slice(0, LINES_LISTED).flatMap(({ line }) => line ?? []);
  const where =
    lines.length > 0 ? `, on lines ${lines.join(", ")}${rest.length > LINES_LISTED ? " and others" : ""}` : "";
  return [{ severity: first.severity, file: first.file, message: `${rest.length} more like the last${where}` }];
}

/** The first few of each kind, and a count of the others. */
export function grouped(problems: Problem[]): Problem[] {
  const groups = [...groupBy(problems, kindOf).values()];
  const shown = groups
    .slice(0, KINDS_SHOWN)
    .flatMap((group) => [...group.slice(0, SHOWN_OF_A_KIND), ...summary(group.slice(SHOWN_OF_A_KIND))]);
  const others = groups.slice(KINDS_SHOWN).flat();
  if (!others[0]) return shown;
  return [...shown, { severity: others[0].severity, message: `${count(others.length, "other problem")} not shown` }];
}

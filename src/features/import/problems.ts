// The refusal of a sheet: its errors, and the config that would put them right.
import { inline } from "../../core/edit/yaml-values.ts";
import type { ImportConfig } from "../../core/model/config.ts";
import { groupBy } from "../../lib/collections.ts";
import { error, Failure, isError, type Problem } from "../../lib/problem.ts";
import { count } from "../../lib/text.ts";
import type { Question } from "./questions.ts";

/** Keys for the `import` section. Where only the user can know, the value is a choice that they have to make. */
export interface ConfigFix {
  columns?: ImportConfig["columns"];
  ignoreColumns?: string[];
  statuses?: Record<string, string>;
  dateOrder?: string;
  /** The header of a column that may just as well be ignored. */
  unlessIgnored?: string;
}

export interface Fixable {
  fix?: ConfigFix;
}

export type SheetProblem = Problem & Fixable & { question?: Question };

const STATUSES_SHOWN = 20;

/** Each key comes with what the config has for it already, so that it can take that one's place. */
function configLines(fixes: ConfigFix[], config: ImportConfig): string[] | undefined {
  const merged = (key: "columns" | "statuses") => {
    const added = [...new Map(fixes.flatMap((fix) => Object.entries(fix[key] ?? {})))].slice(0, STATUSES_SHOWN);
    const pairs = Object.entries({ ...config[key], ...Object.fromEntries(added) });
    return added.length > 0 && `{ ${pairs.map((pair) => pair.map((part) => inline(part)).join(": ")).join(", ")} }`;
  };
  const ignored = fixes.flatMap(({ ignoreColumns = [] }) => ignoreColumns);
  const lines = Object.entries({
    columns: merged("columns"),
    ignoreColumns: ignored.length > 0 && inline([...new Set([...config.ignoreColumns, ...ignored])]),
    statuses: merged("statuses"),
    dateOrder: fixes.find(({ dateOrder }) => dateOrder)?.dateOrder,
  }).flatMap(([key, value]) => (value ? `  ${key}: ${value}` : []));
  const ignorable = fixes.flatMap(({ unlessIgnored }) => unlessIgnored ?? []);
  if (ignorable.length > 0)
    lines.push(
      `  # Or, if it does not say who has left: ignoreColumns: ${inline([...config.ignoreColumns, ...ignorable])}`,
    );
  return lines.length > 0 ? ["import:", ...lines] : undefined;
}

export const asProblem = ({ fix: _, question: __, ...problem }: SheetProblem): Problem => problem;

/** Throws if any of the problems is an error. */
export function assertReadable(problems: SheetProblem[], config: { file: string; import: ImportConfig }): void {
  const errors = problems.filter(isError).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  if (errors.length === 0) return;
  const paste = configLines(
    errors.flatMap(({ fix }) => fix ?? []),
    config.import,
  );
  const remedy = paste
    ? `Correct the sheet, or check these lines and put them in ${config.file}. Where a line says "or", keep only one choice.`
    : "Correct the sheet, and import it again.";
  throw new Failure([...groupProblems(errors.map(asProblem)), { ...error("no file was written", remedy), paste }]);
}

const SHOWN_OF_A_KIND = 3;
const LINES_LISTED = 10;
const KINDS_SHOWN = 30;

/** A problem without what differs from row to row: values, addresses, paths and numbers. */
function problemKind({ message, remedy = "" }: Problem): string {
  const words = `${message} ${remedy}`.replace(/: did you mean `[^`]*`\?|`[^`]*`|\d+/g, "").split(" ");
  return words.filter((word) => !/[@/]/.test(word)).join(" ");
}

function summarizeRest(rest: Problem[]): Problem[] {
  const [first] = rest;
  if (!first || rest.length === 1) return rest;
  const lines = rest.slice(0, LINES_LISTED).flatMap(({ line }) => line ?? []);
  const where =
    lines.length > 0 ? `, on lines ${lines.join(", ")}${rest.length > LINES_LISTED ? " and others" : ""}` : "";
  return [{ severity: first.severity, file: first.file, message: `${rest.length} more like the one above${where}` }];
}

/** The first few of each kind, and a count of the others. */
export function groupProblems(problems: Problem[]): Problem[] {
  const groups = [...groupBy(problems, problemKind).values()];
  const shown = groups
    .slice(0, KINDS_SHOWN)
    .flatMap((group) => [...group.slice(0, SHOWN_OF_A_KIND), ...summarizeRest(group.slice(SHOWN_OF_A_KIND))]);
  const others = groups.slice(KINDS_SHOWN).flat();
  if (!others[0]) return shown;
  return [...shown, { severity: others[0].severity, message: `${count(others.length, "other problem")} not shown` }];
}

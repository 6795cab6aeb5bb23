// The refusal of a sheet: its errors, and the config that would put them right.
import { inline } from "../../core/edit/spelling.ts";
import type { ImportConfig } from "../../core/model/config.ts";
import { error, Failure, isError, type Problem } from "../../lib/problem.ts";
import { grouped } from "./grouping.ts";

/** Keys for the `import` section. Where only the user can know, the value is a choice that they have to make. */
export interface Fix {
  columns?: ImportConfig["columns"];
  ignoreColumns?: string[];
  statuses?: Record<string, string>;
  dateOrder?: string;
  /** The header of a column that may just as well be ignored. */
  unlessIgnored?: string;
}

export interface Fixable {
  fix?: Fix;
}

export type SheetProblem = Problem & Fixable;

const STATUSES_SHOWN = 20;

/** Each key comes with what the config has for it already, so that it can take that one's place. */
function configLines(fixes: Fix[], config: ImportConfig): string[] | undefined {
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
  const doubted = fixes.flatMap(({ unlessIgnored }) => unlessIgnored ?? []);
  if (doubted.length > 0)
    lines.push(
      `  # Or, if nobody's leaving shows there: ignoreColumns: ${inline([...config.ignoreColumns, ...doubted])}`,
    );
  return lines.length > 0 ? ["import:", ...lines] : undefined;
}

export const withoutFix = ({ fix: _, ...problem }: SheetProblem): Problem => problem;

/** Throws if any of the problems is an error. */
export function assertReadable(problems: SheetProblem[], config: { file: string; import: ImportConfig }): void {
  const errors = problems.filter(isError).sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  if (errors.length === 0) return;
  const paste = configLines(
    errors.flatMap(({ fix }) => fix ?? []),
    config.import,
  );
  const remedy = paste
    ? `Correct the sheet, or check these lines and put them in ${config.file}. Where one says "or", choose.`
    : "Correct the rows above, and import again.";
  throw new Failure([...grouped(errors.map(withoutFix)), { ...error("no file was written", remedy), paste }]);
}

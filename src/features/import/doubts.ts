// Rows that read cleanly, although an empty status or a start date that is not read may tell another story.

import type { UserFilesContext } from "../../core/users/context.ts";
import { error, warning } from "../../lib/problem.ts";
import type { SheetRow } from "../../lib/spreadsheet/table.ts";
import { type Layout, openColumns } from "./columns.ts";
import { dateReader, looksLikeDate } from "./dates.ts";
import type { Engagement } from "./engagement.ts";
import type { SheetProblem } from "./refusal.ts";
import { type Column, cellOf, type Sheet } from "./sheet.ts";
import { statusColumns } from "./status-columns.ts";
import { isClosed } from "./statuses.ts";
import { OTHER_TOPIC } from "./unread.ts";
import { headerWords, ideasOf } from "./vocabulary.ts";

type Doubt = (row: SheetRow, engagement: Engagement) => SheetProblem[];

const RETURN = /^(date (of )?)?return(ed)?( to work)?( date| on)?$/;

/** Where a column only ever says "active", an empty cell may be its way of saying the opposite. */
function emptyStatus({ header }: Column): Doubt {
  const message = `${header} is empty, which was not taken to mean that this person has left`;
  return ({ place }, { phase, said }) =>
    phase === "here" && !said ? [warning(message, "If they have, write Inactive in that cell.", place)] : [];
}

function unreadStart(column: Column, sheet: Sheet, context: UserFilesContext): Doubt | [] {
  const { header } = column;
  const [words, ideas] = [headerWords(header).join(" "), ideasOf(header)];
  const mayBeReturn = ideas.has("hire") || ideas.has("rehire") || RETURN.test(words);
  if (!(mayBeReturn || ideas.has("start")) || OTHER_TOPIC.test(words)) return [];
  const read = dateReader(column, sheet.columns, context);
  const remedy =
    "If that is their first day, name it in import.columns.startsOn. If not, list it in import.ignoreColumns.";

  return (row, { phase, said, startsOn, endsOn }) => {
    const text = cellOf(row, column);
    const date = text ? read(text) : null;
    const mayBeAfter = (day: string) => (typeof date === "string" ? date > day : date && looksLikeDate(text, context));
    const doubt = (what: string) =>
      `${header}: \`${text}\` may mean that this person ${what}, but the column is not read`;
    if (phase === "left" && mayBeReturn && !isClosed(said?.status) && endsOn && mayBeAfter(endsOn)) {
      return [{ ...error(doubt("is back"), remedy, row.place), fix: { columns: { startsOn: header } } }];
    }
    const isEarly = phase === "here" && !startsOn && typeof date === "string" && date > context.today;
    return isEarly ? [warning(doubt("has yet to start"), remedy, row.place)] : [];
  };
}

export function doubtFinder(sheet: Sheet, layout: Layout, context: UserFilesContext): Doubt {
  const used = new Set(Object.values(layout).flat());
  const oneSided = statusColumns(layout, context.config.import).filter(
    ({ column: { values }, meaning, read }) =>
      meaning === "isActive" && values.length > 0 && values.every((value) => read(value) === "active"),
  );
  const doubts = [
    ...oneSided.map(({ column }) => emptyStatus(column)),
    ...openColumns(sheet, context).flatMap((column) => (used.has(column) ? [] : unreadStart(column, sheet, context))),
  ];
  return (row, engagement) => doubts.flatMap((doubt) => doubt(row, engagement));
}

// Columns that are not read, but that might say who has left. To skip one would leave a leaver active.
// A message here names the column and never quotes a cell, which may be as private as a salary.

import { basename } from "node:path";
import { error, warning } from "../../../lib/problem.ts";
import type { SheetRow } from "../../../lib/spreadsheet/table.ts";
import { type DateValue, dateReader, isNoDate, looksLikeDate } from "../cells/dates.ts";
import { STATUS_CHOICE, statusColumns, tellsWhoLeft } from "../cells/status.ts";
import { isInactive, isMarkedAsLeaver, mentionsLeavers, statusWord, yesOrNo } from "../cells/status-words.ts";
import type { Employment } from "../people/employment.ts";
import type { ConfigFix, SheetProblem } from "../problems.ts";
import { cellOf, type SheetColumn, type StaffSheet } from "../sheet/sheet.ts";
import type { ImportContext } from "../types.ts";
import { anyOf, memoize } from "../words.ts";
import { isIgnored, unmappedColumns } from "./mapping.ts";
import { SAMPLE_SIZE } from "./meanings.ts";
import { asksIfInactive, headerWords, isAboutOtherTopic } from "./vocabulary.ts";

// Looser than the vocabulary, since a match here only asks the user.
const STATUS_STEMS = anyOf(String.raw`
  stat(us|ut|o\b) zustand toestand \ba[ck]t[iy][vfwe](?!it) enabl disabl suspen block lock sperr archiv delet
  employed \bstill\b \bcurrent$ \bgone\b account_control ^access$ статус 状态 状態 在籍
`);
const LEAVING_STEMS = anyOf(String.raw`
  termin leav(e|ing) \bleft \bexit resign retire separat \bdepart(ure|ed)?\b dismiss offboard redundan
  \bend(s|ed|e)?\b finish \buntil \bthr(u|ough)\b \b(valid|employed|effective)_to\b ^(to|au|tot|hasta)$ \bbis\b
  expir \b(last|final)_(work\w*_)?day ^(last|final)_date$ kundig austritt befrist vertrek ontslag \bslut zwolni увольн 退職 离职
`);

const OTHER_QUESTION = anyOf(String.raw`
  remote hybrid admin owner lead guest extern contractor intern\b \bvip \bbot\b verif enrol consent newsletter
  opt_(in|out) time \bfte bill laptop parking \bcar\b student primary reports \b(count|id|nr|number|level|grade)\b
`);
const OTHER_DATE = anyOf(String.raw`
  birth \bdob\b geb naiss nacim creat modif updat chang \blast\b log sign anniv senior promot since invit zip post
  salar \bpay code cost \brate
`);

const RETURN = /^(date (of )?)?return(ed)?( to work)?( date| on)?$/;
const ACTIVE_IN_ANY_LANGUAGE = /^(in|in-|non-|nie|ei-)?a[ck]t[iy]+[vfwe]\p{L}{0,4}$|^(employed|enabled)$/iu;

interface SuspectColumn {
  column: SheetColumn;
  /** The key that it may be for. */
  key: keyof typeof LOOKS_LIKE;
  saysLeft(text: string): boolean;
  fix?: ConfigFix;
}

const LOOKS_LIKE = { isActive: "a status", endsOn: "a leaving date" };

const isRecentSerial = (text: string) => /^4[0-7]\d{3}$/.test(text);

function mayHavePassed(date: DateValue, today: string): boolean {
  return typeof date === "string" ? date < today : date !== null;
}

/** More than this, and the column is free text that nobody would map word by word. */
const MOST_STATUSES = 20;

/** One of the bits of Active Directory's `userAccountControl`. */
const ACCOUNT_DISABLED = 2;

/** What a yes or a no says, under a header that shows which way round it is. */
function answerIn({ header, concepts }: SheetColumn, text: string): "active" | "inactive" | undefined {
  if (/^useraccountcontrol \d+$/i.test(`${header} ${text}`))
    return Number(text) & ACCOUNT_DISABLED ? "inactive" : "active";
  const answer = /^[tf]$/i.test(text) ? undefined : yesOrNo(text, true);
  const asksIfOpen =
    /^zustand$/i.test(header) || (!concepts.has("?") && (concepts.has("active") || concepts.has("status")));
  if (answer === undefined || !(asksIfOpen || asksIfInactive(header))) return undefined;
  return answer === asksIfInactive(header) ? "inactive" : "active";
}

/** A yes for some and not for others, under a header that does not say that it is about something else. */
function dividesPeople({ header, values, hasGaps }: SheetColumn): boolean {
  const answers = new Set(values.slice(0, MOST_STATUSES).map((value) => yesOrNo(value, !/^[tf]$/i.test(value))));
  const divides = answers.size === 2 || (hasGaps && answers.has(true));
  return divides && !answers.has(undefined) && !OTHER_QUESTION.test(headerWords(header).join(" "));
}

function asStatus(column: SheetColumn, isNamed: boolean, { isUnattended }: ImportContext): SuspectColumn[] {
  const { header, values } = column;
  const isLeaversWord = (text: string) =>
    isInactive(statusWord(text)) || mentionsLeavers(text) || isMarkedAsLeaver(text);
  const holdsStatusWords = values.some((value) => isLeaversWord(value) || ACTIVE_IN_ANY_LANGUAGE.test(value));
  if (!isNamed && !holdsStatusWords && !dividesPeople(column)) return [];
  const unknown = values.length > MOST_STATUSES ? undefined : values.filter((value) => !statusWord(value));
  const statuses =
    unknown && Object.fromEntries(unknown.map((value) => [value, answerIn(column, value) ?? STATUS_CHOICE]));
  // A log must not show the values of a column that nobody has mapped.
  const fix = statuses && { columns: { isActive: header }, statuses: isUnattended ? undefined : statuses };
  const saysLeft = memoize((text: string) => isLeaversWord(text) || answerIn(column, text) === "inactive");
  return [{ column, key: "isActive", saysLeft, fix }];
}

/** A header's other topic does not outweigh what is said only of leavers, unless the leaver is someone else. */
function isAboutSomethingElse({ header, values }: SheetColumn): boolean {
  const words = headerWords(header).join(" ");
  if (!isAboutOtherTopic(header)) return false;
  return /manager|supervisor/.test(words) || !(mentionsLeavers(header) || values.some(mentionsLeavers));
}

function classifyColumn(column: SheetColumn, context: ImportContext): SuspectColumn[] {
  const { header, concepts, values, hasGaps } = column;
  const words = headerWords(header).join(" ");
  if ((values.length === 0 && !column.hasUnreadable) || isAboutSomethingElse(column)) return [];
  const isAboutLeaving =
    LEAVING_STEMS.test(words) || ["leaving", "end", "inactive"].some((concept) => concepts.has(concept));
  const isAboutStatus = STATUS_STEMS.test(words) || concepts.has("status") || concepts.has("active");

  const sample = values.filter((value) => !isNoDate(value)).slice(0, SAMPLE_SIZE);
  const dates = sample.filter((text) => looksLikeDate(text, context) || isRecentSerial(text));
  if (dates.length * 2 <= sample.length) return asStatus(column, isAboutLeaving || isAboutStatus, context);

  // In a language that is not known, a date that only some people have may be the day they left.
  const isUnexplained = !OTHER_DATE.test(words) && [...concepts].every((concept) => /^(\?|~|date|day)$/.test(concept));
  if (!isAboutLeaving && !(isUnexplained && (hasGaps || values.some(isNoDate)))) return [];
  const read = dateReader(column, context);
  const saysLeft = (text: string) => isAboutLeaving && mayHavePassed(read(text), context.today);
  return [{ column, key: "endsOn", saysLeft, fix: { columns: { endsOn: header } } }];
}

function findSuspectColumns(context: ImportContext): SuspectColumn[] {
  const { displayName, fullName, givenName, familyName, title, teams } = context.mapping;
  const marked = [...new Set([displayName, fullName, givenName, familyName, title, teams].flat())]
    .filter((column) => !isIgnored(column, context.config.import) && column.values.some(isMarkedAsLeaver))
    .map((column): SuspectColumn => ({ column, key: "isActive", saysLeft: isMarkedAsLeaver }));
  return [...marked, ...unmappedColumns(context).flatMap((column) => classifyColumn(column, context))];
}

function remedyFor({ key }: SuspectColumn): string {
  return `If it says who has left, name it in import.columns.${key}. If not, list it in import.ignoreColumns.`;
}

function saysWhoLeft(context: ImportContext): boolean {
  const { mapping, today } = context;
  const dates = [...mapping.endsOn, ...mapping.likelyEnd].flatMap((column) =>
    column.values.map(dateReader(column, context)),
  );
  return statusColumns(context).some(tellsWhoLeft) || dates.some((date) => mayHavePassed(date, today));
}

/** For a sheet in which no column that is read says who has left. */
function suspectColumnErrors(suspects: SuspectColumn[], sheet: StaffSheet): SheetProblem[] {
  const { place } = sheet.header;
  const errors = suspects.map((each): SheetProblem => {
    const { header, index } = each.column;
    const name = header ? `the column \`${header}\`` : `column ${index + 1}, which has no header,`;
    const message = `${name} looks like ${LOOKS_LIKE[each.key]}, and no other column says who has left`;
    if (!header) return error(message, "Give it a header, or remove it.", place);
    // Where several could be the one, to suggest the first would be a guess.
    const alike = suspects.filter(({ key }) => key === each.key);
    const telling = alike.filter(({ column, saysLeft }) => column.values.some(saysLeft));
    const rivals = telling.length > 0 ? telling : alike;
    const choice = { columns: { [each.key]: rivals.map(({ column }) => column.header).join(" or ") } };
    return {
      ...error(message, remedyFor(each), place),
      fix: { ...(rivals.length > 1 ? choice : rivals[0]?.fix), unlessIgnored: header },
    };
  });
  const title = [sheet.tab ?? "", ...sheet.titles, basename(place.file ?? "")].find(mentionsLeavers);
  if (!title || errors.length > 0) return errors;
  const message = `\`${title.trim()}\` sounds like a list of leavers, but no column says that anyone has left`;
  return [error(message, "Add a Status column that says Active or Inactive.", { file: place.file })];
}

type RowCheck = (row: SheetRow, employment: Employment) => SheetProblem[];

/** For someone who is read as staying, although a column that is not read says otherwise. */
function suspectCellCheck(suspect: SuspectColumn): RowCheck {
  return (row, { phase, statusCell, endsOn, endedBefore }) => {
    const text = cellOf(row, suspect.column);
    if (phase === "left" || !text || !suspect.saysLeft(text)) return [];
    const message = `the cell under \`${suspect.column.header}\` may mean that this person has left, but it is not read as a status`;
    const isOutweighed = statusCell ?? (suspect.key === "endsOn" ? (endsOn ?? endedBefore) : undefined);
    if (isOutweighed) return [warning(message, remedyFor(suspect), row.place)];
    return [{ ...error(message, remedyFor(suspect), row.place), fix: suspect.fix }];
  };
}

/** A report that has lost its statuses would keep every leaver. End dates may still say who has left. */
function emptyStatusErrors({ mapping, sheet }: ImportContext): SheetProblem[] {
  const statuses = [...mapping.isActive, ...mapping.employment];
  const telling = [...statuses, ...mapping.inactive, ...mapping.endsOn];
  if (sheet.rows.length < 2 || telling.some(({ values, hasUnreadable }) => values[0] || hasUnreadable)) return [];
  const remedy = "Check the report in the HR system. If the column is not used, list it in import.ignoreColumns.";
  return statuses.map(({ header }) =>
    error(`the column \`${header}\` is empty in every row, so nothing says who has left`, remedy, sheet.header.place),
  );
}

function unmappedStartCheck(column: SheetColumn, context: ImportContext): RowCheck | [] {
  const { header, concepts } = column;
  const words = headerWords(header).join(" ");
  const mayBeReturn = concepts.has("hire") || concepts.has("rehire") || RETURN.test(words);
  if (!(mayBeReturn || concepts.has("start")) || isAboutOtherTopic(header)) return [];
  const read = dateReader(column, context);
  const remedy = "If it is their first day, name it in import.columns.startsOn. If not, use import.ignoreColumns.";

  return (row, { phase, statusCell, startsOn, endsOn }) => {
    const text = cellOf(row, column);
    const date = read(text);
    const mayBeAfter = (day: string) => (typeof date === "string" ? date > day : date && looksLikeDate(text, context));
    const mayMean = (what: string) =>
      `the date under \`${header}\` may mean that this person ${what}, but it is not read`;
    if (phase === "left" && mayBeReturn && !isInactive(statusCell?.status) && endsOn && mayBeAfter(endsOn)) {
      return [{ ...error(mayMean("is back"), remedy, row.place), fix: { columns: { startsOn: header } } }];
    }
    const isEarly = phase === "employed" && !startsOn && typeof date === "string" && date > context.today;
    return isEarly ? [warning(mayMean("has not started yet"), remedy, row.place)] : [];
  };
}

/** Reports what is wrong with the sheet as a whole, and returns the checks for each row. */
export function checkUnmappedColumns(context: ImportContext): RowCheck[] {
  const suspects = findSuspectColumns(context);
  if (!saysWhoLeft(context)) context.problems.push(...suspectColumnErrors(suspects, context.sheet));
  context.problems.push(...emptyStatusErrors(context));
  return [
    ...suspects.map(suspectCellCheck),
    ...unmappedColumns(context).flatMap((column) => unmappedStartCheck(column, context)),
  ];
}

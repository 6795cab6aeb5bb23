// Columns that are not read, but that might say who has left. To pass over one would leave a leaver active.
import { basename } from "node:path";
import type { UserFilesContext } from "../../core/users/context.ts";
import { error, warning } from "../../lib/problem.ts";
import type { SheetRow } from "../../lib/spreadsheet/table.ts";
import { type Layout, openColumns } from "./columns.ts";
import { type DateReader, dateReader, isNoDate, looksLikeDate } from "./dates.ts";
import type { Engagement } from "./engagement.ts";
import type { Fix, SheetProblem } from "./refusal.ts";
import { type Column, cellOf, type Sheet } from "./sheet.ts";
import { STATUS_CHOICE, statusColumns, tellsWhoLeft } from "./status-columns.ts";
import { isClosed, isMarkedAsLeaver, speaksOfLeavers, statusWord, yesOrNo } from "./statuses.ts";
import { asksIfClosed, headerWords, ideasOf } from "./vocabulary.ts";
import { anyOf, remembering } from "./words.ts";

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

/** A status or an end of something other than the person's time here. */
export const OTHER_TOPIC = anyOf(String.raw`
  manager supervisor subscription marital civil familienstand familial burgerlijke \bvisa permit\b passport citizen
  immigration veteran disability \btax filing flsa exempt \bunion benefit insurance \bpension probation probezeit
  essai proeftijd prueba \btrial review training \bcert password pwd \b(mfa|2fa|2sv|sso|totp)\b factor sync mailbox
  licen[cs]e background balance eligib project notice_period(?!_end) leave_(start|end|type) (annual|sick|parental)_leave
  last_(activ|seen|log|sign)
`);
const OTHER_QUESTION = anyOf(String.raw`
  remote hybrid admin owner lead guest extern contractor intern\b \bvip \bbot\b verif enrol consent newsletter
  opt_(in|out) time \bfte bill laptop parking \bcar\b student primary reports \b(count|id|nr|number|level|grade)\b
`);
const OTHER_DATE = anyOf(String.raw`
  birth \bdob\b geb naiss nacim creat modif updat chang \blast\b log sign anniv senior promot since invit zip post
  salar \bpay code cost \brate
`);

const ACTIVE_IN_ANY_LANGUAGE = /^(in|in-|non-|nie|ei-)?a[ck]t[iy]+[vfwe]\p{L}{0,4}$|^(employed|enabled)$/iu;

export interface Suspect {
  column: Column;
  /** The key that it may be for. */
  key: keyof typeof LOOKS_LIKE;
  saysLeft(text: string): boolean;
  fix?: Fix;
}

const LOOKS_LIKE = { isActive: "a status", endsOn: "a leaving date" };
const SAMPLE_SIZE = 100;

const isRecentSerial = (text: string) => /^4[0-7]\d{3}$/.test(text);

function mayHavePassed(date: ReturnType<DateReader>, today: string): boolean {
  return typeof date === "string" ? date < today : date !== null;
}

/** More than this, and the column is free text that nobody would map word by word. */
const MOST_STATUSES = 20;

/** What a yes or a no says, under a header that shows which way round it is. */
function answerIn({ header }: Column, text: string): "active" | "inactive" | undefined {
  const answer = /^[tf]$/i.test(text) ? undefined : yesOrNo(text, true);
  const ideas = ideasOf(header);
  const asksIfOpen = /^zustand$/i.test(header) || (!ideas.has("?") && (ideas.has("active") || ideas.has("status")));
  if (answer === undefined || !(asksIfOpen || asksIfClosed(header))) return undefined;
  return answer === asksIfClosed(header) ? "inactive" : "active";
}

/** A yes for some and not for others, under a header that does not say that it is about something else. */
function dividesPeople({ header, values, hasGaps }: Column): boolean {
  const answers = new Set(values.slice(0, MOST_STATUSES).map((value) => yesOrNo(value, !/^[tf]$/i.test(value))));
  const divides = answers.size === 2 || (hasGaps && answers.has(true));
  return divides && !answers.has(undefined) && !OTHER_QUESTION.test(headerWords(header).join(" "));
}

function asStatus(column: Column, isNamed: boolean): Suspect[] {
  const { header, values } = column;
  const isLeaversWord = (text: string) => isClosed(statusWord(text)) || speaksOfLeavers(text) || isMarkedAsLeaver(text);
  const holdsStatusWords = values.some((value) => isLeaversWord(value) || ACTIVE_IN_ANY_LANGUAGE.test(value));
  if (!isNamed && !holdsStatusWords && !dividesPeople(column)) return [];
  const unknown = values.length > MOST_STATUSES ? undefined : values.filter((value) => !statusWord(value));
  const statuses =
    unknown && Object.fromEntries(unknown.map((value) => [value, answerIn(column, value) ?? STATUS_CHOICE]));
  const saysLeft = remembering((text) => isLeaversWord(text) || answerIn(column, text) === "inactive");
  return [{ column, key: "isActive", saysLeft, fix: statuses && { columns: { isActive: header }, statuses } }];
}

/** A header's other topic does not outweigh what is said only of leavers, unless the leaver is someone else. */
function isAboutSomethingElse({ header, values }: Column): boolean {
  const words = headerWords(header).join(" ");
  if (!OTHER_TOPIC.test(words)) return false;
  return /manager|supervisor/.test(words) || !(speaksOfLeavers(header) || values.some(speaksOfLeavers));
}

function suspect(column: Column, sheet: Sheet, context: UserFilesContext): Suspect[] {
  const { header, values, hasGaps } = column;
  const [words, ideas] = [headerWords(header).join(" "), ideasOf(header)];
  if (values.length === 0 || isAboutSomethingElse(column)) return [];
  const isAboutLeaving = LEAVING_STEMS.test(words) || ["leaving", "end", "closed"].some((idea) => ideas.has(idea));
  const isAboutStatus = STATUS_STEMS.test(words) || ideas.has("status") || ideas.has("active");

  const sample = values.filter((value) => !isNoDate(value)).slice(0, SAMPLE_SIZE);
  const dates = sample.filter((text) => looksLikeDate(text, context) || isRecentSerial(text));
  if (dates.length * 2 <= sample.length) return asStatus(column, isAboutLeaving || isAboutStatus);

  // In a language that is not known, a date that only some people have may be the day they left.
  const isUnexplained = !OTHER_DATE.test(words) && [...ideas].every((idea) => /^(\?|~|date|day)$/.test(idea));
  if (!isAboutLeaving && !(isUnexplained && (hasGaps || values.some(isNoDate)))) return [];
  const read = dateReader(column, sheet.columns, context);
  const saysLeft = (text: string) => isAboutLeaving && mayHavePassed(read(text), context.today);
  return [{ column, key: "endsOn", saysLeft, fix: { columns: { endsOn: header } } }];
}

export function findSuspects(sheet: Sheet, layout: Layout, context: UserFilesContext): Suspect[] {
  const used = new Set(Object.values(layout).flat());
  const { displayName, fullName, givenName, familyName, title, teams } = layout;
  const texts = new Set([displayName, fullName, givenName, familyName, title, teams].flat());
  return openColumns(sheet, context).flatMap((column): Suspect | Suspect[] => {
    if (!used.has(column)) return suspect(column, sheet, context);
    return texts.has(column) && column.values.some(isMarkedAsLeaver)
      ? { column, key: "isActive", saysLeft: isMarkedAsLeaver }
      : [];
  });
}

function remedyFor({ key }: Suspect): string {
  return `If it says who has left, name it in import.columns.${key}. If not, list it in import.ignoreColumns.`;
}

export function saysWhoLeft(layout: Layout, sheet: Sheet, context: UserFilesContext): boolean {
  const hasLeavers = (column: Column) => {
    const read = dateReader(column, sheet.columns, context);
    return column.values.map(read).some((date) => mayHavePassed(date, context.today));
  };
  return (
    statusColumns(layout, context.config.import).some(tellsWhoLeft) ||
    [...layout.endsOn, ...layout.likelyEnd].some(hasLeavers)
  );
}

/** For a sheet in which no column that is read says who has left. */
export function unreadErrors(suspects: Suspect[], sheet: Sheet): SheetProblem[] {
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
  const title = [sheet.tab ?? "", ...sheet.titles, basename(place.file ?? "")].find(speaksOfLeavers);
  if (!title || errors.length > 0) return errors;
  const message = `\`${title.trim()}\` sounds like a list of leavers, but no column says that anyone has left`;
  return [error(message, "Add a Status column that says Active or Inactive.", { file: place.file })];
}

/** For someone who is read as staying, although a column that is not read says otherwise. */
export function unreadDoubts(
  suspects: Suspect[],
  row: SheetRow,
  { phase, said, endsOn, endedBefore }: Engagement,
): SheetProblem[] {
  if (phase === "left") return [];
  return suspects.flatMap((each) => {
    const text = cellOf(row, each.column);
    if (!text || !each.saysLeft(text)) return [];
    const message = `${each.column.header}: \`${text}\` may mean that this person has left, but the column is not read`;
    const isOutweighed = said ?? (each.key === "endsOn" ? (endsOn ?? endedBefore) : undefined);
    if (isOutweighed) return warning(message, remedyFor(each), row.place);
    return { ...error(message, remedyFor(each), row.place), fix: each.fix };
  });
}

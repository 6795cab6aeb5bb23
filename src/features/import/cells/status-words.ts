// What the words in a status column say about a person.
import { anyOf, dictionary, normalize, wordsOf } from "../words.ts";

const YES = /^(1|true|yes|y|on|ja|oui|si|sim|tak|kylla|wahr|vrai|waar|verdadero)$/;
const NO = /^(0|false|no|n|off|nein|nee|non|nao|nej|nei|nie|ei|falsch|faux|onwaar|falso)$/;
/** These mean yes or no only under a header that asks a question: under Status, T is Terminated. */
const TICK = /^(x|✓|✔|checked)$/;
const SHORT_YES = /^[tj]$/;
const SHORT_NO = /^(f|unchecked)$/;

const STATUSES = dictionary({
  // An account that is invited, or locked by a wrong password, belongs to someone who is still here.
  active: `active enabled employed current activated created invited provisioned passwordexpired passwordreset
    lockedout recovery aktiv actif actief indienst activo activa alta ativo attivo enposte`,
  // No access now, which is also true of someone who has not started yet.
  inactive: `inactive notactive revoked disabled deactivated suspended blocked inaktiv deaktiviert gesperrt inactif
    desactive suspendu inactief inactivo inactiva suspendido inativo inattivo`,
  left: `terminated termination termed former formeremployee exemployee left leaver separated dismissed departed exited offboarded
    retired deceased ended deprovisioned deleted archived removed alumni noshow reportednoshow rescinded ausgetreten
    ausgeschieden ehemalig sorti sortie parti uitdienst baja cesado despedido desligado demitido cessato`,
  // Whether they have gone yet is for their end date to say.
  leaving: `leaving resigned resignation notice onnotice noticeperiod servingnotice offboarding terminating pendingtermination
    gekundigt preavis enpreavis`,
  away: `leave onleave loa leaveofabsence onleaveofabsence paidleave unpaidleave parentalleave maternityleave
    paternityleave sickleave medicalleave familyleave militaryleave sabbatical furlough furloughed abwesend auszeit
    elternzeit beurlaubt ruhend mutterschutz conge enconge congeparental verlof metverlof excedencia bajamedica
    debaja`,
  pending: `pending staged onboarding preboarding prehire hired accepted future futurehire newhire notstarted
    pendingstart`,
  // A kind of work, which says nothing about whether it goes on.
  neutral: `fulltime parttime regular permanent temporary contractor contract intern probation probationary casual
    seasonal freelance fixedterm employee regularfulltime regularparttime vollzeit teilzeit cdi cdd`,
});

export type StaffStatus = NonNullable<ReturnType<typeof STATUSES.get>>;

/** Payroll systems' codes. Without an A among them, the letters could stand for anything. */
const LETTERS = dictionary({ active: "a", left: "t", away: "l", inactive: "i" });

export function yesOrNo(text: string, isQuestion = false): boolean | undefined {
  const word = normalize(text.replace(/\.0+$/, ""));
  if (YES.test(word) || (isQuestion && (TICK.test(word) || SHORT_YES.test(word)))) return true;
  return NO.test(word) || (isQuestion && SHORT_NO.test(word)) ? false : undefined;
}

export const isTick = (text: string) => TICK.test(normalize(text));

export const isInactive = (status: StaffStatus | undefined) => status === "inactive" || status === "left";

/** Words that say how, or whose, and change nothing. Any other word may be a "not" or an "almost", so it is refused. */
const QUALIFIERS = anyOf(`
  ^(in)?voluntar(y|ily)$ ^(currently|permanently|fully|early|now|is|has|been|was|on|with|without|for|by|the)$
  ^(cause|pay|benefits|user|account|worker|staff|member|employment|company|status|admin|paid|unpaid)$
`);
/** After "Terminated", an unknown detail is a reason. These are not: they say that it did not happen, or has not yet. */
const REVERSALS = anyOf(String.raw`
  ^(no|not|never|false)$ ^(not|never)_(terminated|left)\b
  \b(rehired|reinstated|reversed|revoked|withdrawn|cancell?ed|in_error)\b
  \b(not_yet|pending|future|planned|scheduled|upcoming|requested|in_progress)\b
`);
/** An account that nobody has used yet. It can be disabled all the same, as in `Created (Disabled)`. */
const INVITED = /^(created|invited|provisioned)$/;

/** One status word among words that only qualify it, as in `Voluntarily Terminated` and `Active Employee`. */
function phraseStatus(phrase: string): StaffStatus | undefined {
  const whole = STATUSES.get(normalize(phrase));
  if (whole) return whole;
  const isQualifier = (word: string) => QUALIFIERS.test(word) || STATUSES.get(word) === "neutral";
  const words = wordsOf(phrase.replace(/\b(full|part)[ -]time\b/i, "$1time"));
  const core = words.filter((word) => !isQualifier(word)).join("");
  // When probation has ended, the job goes on.
  if (core === "ended" && !words.some((word) => /^(employment|contract)$/.test(word))) return undefined;
  return STATUSES.get(core);
}

function withDetails(first: string, rest: string[]): StaffStatus | undefined {
  const status = phraseStatus(first);
  const details = rest.map(phraseStatus);
  // An unknown detail cannot undo "Terminated", but "Active (…)" may end in anything.
  if (status === "left") {
    const isReversed = rest.some((detail) => REVERSALS.test(wordsOf(detail).join(" ")));
    return details.includes("active") || isReversed ? undefined : status;
  }
  if (status === "away") return details.includes("active") || details.includes("left") ? undefined : status;
  if (details.every((detail) => detail === "neutral" || detail === status)) return status;
  const mayBeDisabled = status === "inactive" || INVITED.test(normalize(first));
  if (mayBeDisabled && details.every(isInactive)) return "inactive";
  const detail = details.length === 1 ? details[0] : undefined;
  if (detail === "away" && (status === "active" || status === "inactive")) return detail;
  return detail === "leaving" && status === "active" ? detail : undefined;
}

/** Also reads a word with a code or a detail beside it, as in `T - Terminated` and `Terminated (Voluntary)`. */
export function statusWord(text: string): StaffStatus | undefined {
  if (text.length > 80 || !/\p{L}/u.test(text)) return undefined;
  const [first = "", ...details] = text.split(/ [-–] |[(:,/]|(?<=^\w)-/).filter((part) => normalize(part).length > 1);
  return STATUSES.get(normalize(text)) ?? withDetails(first, details) ?? phraseStatus(text);
}

export function letterCodes(values: readonly string[]): ReadonlyMap<string, StaffStatus> | undefined {
  return values.some((value) => normalize(value) === "a") ? LETTERS : undefined;
}

const LEAVER_WORDS = anyOf(String.raw`
  \b(terminat(ed|ions?)|leavers?|resigned|offboarded|departures|austritte|ausgeschieden|uit_dienst)\b
  \b(resignation|dismissal|deprovisioned|laid_off|made_redundant)\b ^(churned|gone|quit|fired|let_go)$
  ^(disabled|deactivated|last_day)_(\d|on\b|by\b|was\b) \bstatus_(inactive|disabled|suspended)$
  \b(former|ex|disabled|suspended|inactive|deactivated)_(employees?|staff|users?|accounts?)\b
  \bno_longer_(here|with|works|employed)\b ^left_(\d|on\b|in\b|the\b|company)
`);

/** Whether a name, a title or a directory's path has a leaver's mark, as in `Lee Gone (Inactive)` or `OU=Disabled`. */
export function isMarkedAsLeaver(text: string): boolean {
  const parts = text.slice(0, 200).split(/[()[\]]| [-–] |,(?:OU|DC)=/i);
  const hasMark = parts.length > 1 && parts.some((part) => isInactive(STATUSES.get(normalize(part))));
  // Leaver is a family name too, so the first part is held to fewer words.
  return hasMark || parts.slice(1).some(mentionsLeavers) || /\b(terminated|resigned|offboarded|leavers)\b/i.test(text);
}

/** Whether free text, such as a note, a folder or a title, speaks of people who have gone. */
export function mentionsLeavers(text: string): boolean {
  return LEAVER_WORDS.test(wordsOf(text.slice(0, 200)).join(" "));
}

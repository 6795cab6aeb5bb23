// What became of each answer. History and the state say what happened. An answer says only what was asked for.
import { activates, changeTo } from "../../../core/model/change.ts";
import type { HistoryEntry } from "../../../core/model/history.ts";
import { asList, isAway, startsLater } from "../../../core/model/user.ts";
import type { Document } from "../../../core/output/document/model.ts";
import { command } from "../../../lib/command-line.ts";
import { isPractitioner } from "./downgrade.ts";
import { decisionOn, type ReviewAnswer } from "./review.ts";
import type { Standing } from "./standing.ts";

type Request = "remove" | "downgrade";

export const OPEN_REASONS = {
  protected: "the account is protected",
  ignored: "the account is listed under `ignore`, so it is never changed from here",
  "not-in-file": "no user file asks for it",
  "not-applied": "the change is not applied yet",
  "on-leave": "their licence changes when they come back from leave",
};

export interface Outcome {
  standing: Standing;
  request: Request;
  /** The answer that first asked for it. A later answer may have corrected the reason, or taken it back. */
  asked: ReviewAnswer;
  /** `restored`: it was done, and undone later. `left`: they left before their licence was changed. */
  status: "open" | "confirmed" | "restored" | "left";
  /** The last change that did it, whatever the status. Missing if only the state or Totango shows that it is done. */
  entry?: HistoryEntry;
  undoneBy?: HistoryEntry;
  /** Whether the files ask for it now. */
  isInFile: boolean;
  openReason: keyof typeof OPEN_REASONS;
}

export const endsAccess = ({ action, cause }: HistoryEntry) =>
  action === "deactivate" && cause !== "away" && cause !== "moved";

/** Undefined for an entry that leaves the licence alone. */
function givesPractitioner(entry: HistoryEntry): boolean | undefined {
  const change = changeTo(entry, "license");
  return change && asList(change.new).some(isPractitioner);
}

interface Rule {
  does(entry: HistoryEntry): boolean;
  undoes(entry: HistoryEntry): boolean;
  /** `stands`: history has a change that did it, and none that undid that. */
  isDone(standing: Standing, stands: boolean): boolean;
  isInFile(standing: Standing): boolean;
}

const RULES: Record<Request, Rule> = {
  remove: {
    does: endsAccess,
    undoes: activates,
    isDone: ({ isOff, hasLeft, obstacle }) => isOff && (hasLeft || obstacle === "ignored"),
    isInFile: ({ fileEndsAccess }) => fileEndsAccess,
  },
  downgrade: {
    does: (entry) => givesPractitioner(entry) === false,
    undoes: (entry) => givesPractitioner(entry) === true,
    isDone: ({ liveLicense }, stands) => (liveLicense ? !liveLicense.some(isPractitioner) : stands),
    isInFile: ({ user }) => user?.fields.license?.some(isPractitioner) === false,
  },
};

/** The change that did it: the first since the last time that it was undone, or else the one before that time. */
function lastDeed(entries: HistoryEntry[], { does, undoes }: Rule): Pick<Outcome, "entry" | "undoneBy"> {
  const last = entries.findLastIndex(does);
  if (last < 0) return {};
  const since = entries.slice(entries.slice(0, last).findLastIndex(undoes) + 1);
  return { entry: since.find(does), undoneBy: entries.slice(last).find(undoes) };
}

export function wasDowngraded({ entries }: Standing): boolean {
  const { entry, undoneBy } = lastDeed(entries, RULES.downgrade);
  return entry !== undefined && !undoneBy;
}

function openReasonOf({ obstacle, isOff }: Standing, request: Request, isInFile: boolean): Outcome["openReason"] {
  if (obstacle === "ignored" || (obstacle && request === "remove")) return obstacle;
  if (!isInFile) return "not-in-file";
  return request === "downgrade" && isOff ? "on-leave" : "not-applied";
}

/** Undefined if nobody asked for it, or if the answer changed and nothing was done. */
function outcomeOf(standing: Standing, request: Request): Outcome | undefined {
  const { answers } = standing.person;
  const startsRun = (answer: ReviewAnswer, index: number) =>
    answer.decision === request && answers[index - 1]?.decision !== request;
  const [first, latest] = [answers.find(startsRun), answers.findLast(startsRun)];
  if (!first || !latest) return undefined;

  const rule = RULES[request];
  const { entry, undoneBy } = lastDeed(standing.entries, rule);
  const isDone = rule.isDone(standing, entry !== undefined && !undoneBy);
  const isInFile = rule.isInFile(standing);
  const facts = { standing, request, entry, undoneBy, isInFile, openReason: openReasonOf(standing, request, isInFile) };
  if (decisionOn(standing.person) !== request) {
    const wasDone = entry !== undefined && entry.time >= first.time;
    return wasDone ? { ...facts, asked: first, status: isDone ? "confirmed" : "restored" } : undefined;
  }
  const wasUndone = entry !== undefined && (undoneBy ?? entry).time >= latest.time && !isInFile;
  const otherwise = request === "downgrade" && standing.hasLeft && standing.isOff ? "left" : "open";
  return { ...facts, asked: latest, status: isDone ? "confirmed" : wasUndone ? "restored" : otherwise };
}

/** Someone whose answer lets them stay, but who has no access, or loses it at the next apply. A leave does not count. */
function isLockedOut({ person, user, isOff, hasLeft, fileEndsAccess }: Standing, today: string): boolean {
  const isKept = decisionOn(person) === "keep" || decisionOn(person) === "downgrade";
  const comesBack = !hasLeft && user !== undefined && (isAway(user, today) || startsLater(user, today));
  return isKept && (fileEndsAccess || (isOff && !comesBack));
}

export interface Outcomes {
  removals: Outcome[];
  downgrades: Outcome[];
  lockedOut: Standing[];
}

export function outcomesOf(standings: Standing[], today: string): Outcomes {
  const all = (request: Request) => standings.flatMap((standing) => outcomeOf(standing, request) ?? []);
  const lockedOut = standings.filter((standing) => isLockedOut(standing, today));
  return { removals: all("remove"), downgrades: all("downgrade"), lockedOut };
}

export const withStatus = (outcomes: Outcome[], status: Outcome["status"]) =>
  outcomes.filter((outcome) => outcome.status === status);

export const isStillAsked = ({ standing, request }: Outcome) => decisionOn(standing.person) === request;

export function lockOutText({ isOff, fileEndsAccess, user }: Standing): string {
  if (!fileEndsAccess) return "their account is disabled, though no file ends their access";
  const cause = user
    ? `their file ends their access${user.reason ? ` (${user.reason})` : ""}`
    : "their file was deleted";
  return isOff ? `their account is disabled, and ${cause}` : `${cause}, so the next apply disables their account`;
}

export function remedyFor({ address, user }: Standing, request: Request, openReason: Outcome["openReason"]): string {
  const offboard = command("offboard", address);
  const edit = user
    ? `Change \`license\` in ${user.file}.`
    : "Change the licence in Totango, then add --live to check it.";
  return {
    protected: `Take it out of \`safety.protected\`, then run ${offboard}.`,
    ignored: "Change it in the system that manages it, then add --live to check it.",
    "not-in-file": request === "remove" ? `Run ${offboard}.` : edit,
    "not-applied": "Merge its pull request, and check that the apply succeeds.",
    "on-leave": "",
  }[openReason];
}

/** What needs someone's attention. `status` and `close` both print it. */
export function outcomesDocument({ removals, downgrades, lockedOut }: Outcomes): Document {
  const open = (outcomes: Outcome[]) =>
    withStatus(outcomes, "open").map((each) =>
      `${each.standing.address}: ${OPEN_REASONS[each.openReason]}. ${remedyFor(each.standing, each.request, each.openReason)}`.trim(),
    );
  const back = removals.filter((each) => isStillAsked(each) && each.status !== "open" && !each.isInFile && each.entry);
  const lockOutLine = (standing: Standing) =>
    `${standing.address}: ${lockOutText(standing)}. If that is wrong, start with ${command("show", standing.address)}.`;
  return [
    { title: "Removals that are not done", items: open(removals) },
    { title: "Downgrades that are not done", items: open(downgrades) },
    { title: "Removed, but their file gives them access again", items: back.map(({ standing }) => standing.address) },
    { title: "Kept, but locked out", items: lockedOut.map(lockOutLine) },
  ];
}

export function outcomesData({ removals, downgrades, lockedOut }: Outcomes) {
  const statuses = (outcomes: Outcome[]) =>
    outcomes.map(({ standing, status }) => ({ userName: standing.person.userName, status }));
  return {
    removals: statuses(removals),
    downgrades: statuses(downgrades),
    lockedOut: lockedOut.map(({ person }) => person.userName),
  };
}

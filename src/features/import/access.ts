// What an engagement means for `isActive`, `startsOn` and `endsOn`, given what the person's file says already.
import type { Changes } from "../../core/edit/user-file.ts";
import { type DesiredUser, hasEnded, isLeaving, startsLater } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import { daysBetween } from "./dates.ts";
import { type Engagement, SHORTEST_BREAK_DAYS } from "./engagement.ts";
import type { Entry } from "./entries.ts";
import { isClosed } from "./statuses.ts";

type Warn = (what: string, remedy: string) => void;

/** Whether a leaver's row is about a time before the start that their file gives. */
export function predatesFile({ phase, said, startsOn, endsOn }: Engagement, user: DesiredUser, today: string): boolean {
  if (phase !== "left" || !user.startsOn) return false;
  if (endsOn) return daysBetween(endsOn, user.startsOn) > SHORTEST_BREAK_DAYS;
  // A directory keeps a starter's account closed until their first day.
  return startsLater(user, today) && said?.status === "inactive" && !startsOn;
}

function closing(
  { said, startsOn, endsOn }: Engagement,
  user: DesiredUser,
  context: UserFilesContext,
  warn: Warn,
): Changes {
  const isActive = isClosed(said?.status) ? false : undefined;
  if (context.config.safety.protected.includes(user.userName)) {
    warn(
      "has left, but is protected, so the plan will be blocked",
      "Take them out of safety.protected, or undo the change to",
    );
    return { isActive: false };
  }
  if (endsOn && endsOn >= context.today && user.isActive) {
    warn(
      `is \`${said?.text}\`, so their access closes before their end date ${endsOn}`,
      "If it should last until then, remove `isActive` from",
    );
  }
  const start = startsLater(user, context.today) ? user.startsOn : (startsOn ?? user.startsOn);
  // No file can end before it starts.
  return endsOn && start && endsOn < start ? { isActive: false } : { isActive, startsOn: start, endsOn };
}

function staying(entry: Entry, user: DesiredUser, { config, today }: UserFilesContext, warn: Warn): Changes {
  const { phase, said, startsOn, endsOn, endedBefore } = entry.engagement;
  const hasAccess = !isLeaving(user, today) && !startsLater(user, today);
  if (phase === "starting" && hasAccess && endedBefore && endedBefore < today) {
    // `startsOn` would not close an account that is open.
    warn(`left on ${endedBefore} and is back on ${startsOn}`, "Apply this, and the next import sets the new start in");
    return { isActive: false };
  }
  if (phase === "starting" && hasAccess && isClosed(said?.status)) {
    warn(
      `is \`${said?.text}\` until ${startsOn}, but a start date closes no account that is open`,
      "If they have one, write `isActive: false` in",
    );
  }
  if (isLeaving(user, today) && (!entry.mayAdd || phase === "undecided")) return {};

  const isNewSpell = startsOn !== undefined && user.endsOn !== undefined && user.endsOn < startsOn;
  if (isNewSpell && !hasEnded(user, today)) {
    warn(
      `starts again on ${startsOn}, after their end date`,
      "Once that has passed, the next import sets the new start in",
    );
    return {};
  }
  const isActive = said?.status === "active" || (phase === "starting" && (said || endedBefore)) || isNewSpell;
  const changes: Changes = {
    isActive: isActive ? true : undefined,
    startsOn: startsLater(user, today) && phase !== "starting" ? undefined : startsOn,
    endsOn: endsOn ?? (isNewSpell ? null : undefined),
  };
  if (endsOn && config.safety.protected.includes(user.userName)) {
    warn(
      `is protected, so their end date ${endsOn} was left out`,
      "Take them out of safety.protected before you add it to",
    );
    changes.endsOn = undefined;
  }
  const staysEnded = hasEnded(user, today) && changes.endsOn === undefined;
  if (staysEnded && isActive)
    warn("stays inactive, since their end date has passed", "If they are back, remove `endsOn` from");
  else if (isLeaving(user, today) && !staysEnded && (isActive || user.isActive)) {
    warn("is back, and this row gives them access again", "If that is not meant, undo the change to");
  }
  return changes;
}

/** For someone who has a file. */
export function accessChanges(
  entry: Entry,
  user: DesiredUser,
  context: UserFilesContext,
  problems: Problem[],
): Changes {
  const { engagement, userName, row } = entry;
  const warn: Warn = (what, remedy) =>
    problems.push(warning(`${userName} ${what}`, `${remedy} ${user.file}.`, row.place));
  if (predatesFile(engagement, user, context.today)) {
    warn(
      `starts on ${user.startsOn} by their file, so this row does not close their access`,
      "If they have left, write `isActive: false` in",
    );
    return {};
  }
  if (engagement.phase === "undecided") {
    warn(
      `is neither active nor inactive by ${statusCell(engagement)}, so their access stays as it is`,
      "To decide, use import.statuses, or edit",
    );
  }
  return engagement.phase === "left" ? closing(engagement, user, context, warn) : staying(entry, user, context, warn);
}

export function statusCell({ said }: Engagement): string {
  return said?.text ? `\`${said.header}: ${said.text}\`` : `an empty \`${said?.header}\``;
}

// Who has a file but no row, and whom a row with no address is about.
import type { Unlisted } from "../model/import.ts";
import { error, type Problem, warning } from "../model/problem.ts";
import { byUserName } from "../model/text.ts";
import { type DesiredUser, type DesiredUsers, fullName, isLeaving, startsLater } from "../model/user.ts";
import type { RosterContext } from "../roster/context.ts";
import { predatesFile } from "./access.ts";
import { type Directory, directoryOf, type Listed } from "./directory.ts";
import type { Entry } from "./entries.ts";

export function listedByFile({ userName, fields }: DesiredUser): Listed {
  return { userName, id: fields.externalId, names: [fullName(fields), fields.displayName ?? ""] };
}

export function listedByRow({ userName, profile, names }: Entry): Listed {
  return { userName, id: profile.externalId as string | undefined, names };
}

/** Whom a row with no address may be about, and whom it is surely about: both their id and their name agree. */
function likelyPeople(entry: Entry, files: Directory): { likely: string[]; sure?: string } {
  const byId = files.withId(String(entry.profile.externalId ?? ""));
  const byName = entry.names.flatMap(files.withName);
  return {
    likely: [...new Set([...byId, ...byName])],
    sure: byId.length === 1 ? byName.find((each) => each === byId[0]) : undefined,
  };
}

/**
 * HR often empties a leaver's address, and has none yet for a starter. Adds to `people` the leavers who can be told
 * all the same. Returns the addresses of those whom a row that is no leaver's may stand for.
 */
export function placeUnaddressed(
  entries: Entry[],
  people: Map<string, Entry>,
  users: DesiredUsers,
  { today }: RosterContext,
  problems: Problem[],
): Set<string> {
  const unlisted = [...users.values()].filter((user) => !people.has(user.userName) && !isLeaving(user, today));
  const files = directoryOf(entries.length > 0 ? unlisted.map(listedByFile) : []);
  const matches = entries.map((entry) => ({ entry, ...likelyPeople(entry, files) }));
  const mayBeListed = new Set(
    matches.flatMap(({ entry, likely }) => (entry.engagement.phase === "left" ? [] : likely)),
  );
  for (const { entry, likely, sure } of matches) {
    const [{ phase }, { place }] = [entry.engagement, entry.row];
    const note = (message: string, remedy?: string) => problems.push(warning(message, remedy, place));
    if (phase === "left" && sure && !mayBeListed.has(sure)) {
      people.set(sure, { ...entry, userName: sure });
      note(`this leaver has no email address, but has the id and the name of ${sure}`);
    } else if (phase === "here" && entry.mayAdd) {
      problems.push(
        error("this row has no email address", "Fill it in, remove the row, or leave it out with import.only.", place),
      );
    } else if (likely[0]) {
      note(
        `this row has no email address, and was passed over, but may be about ${likely.join(" or ")}`,
        "Check their file against it.",
      );
    } else if (entry.mayAdd)
      note(`this ${phase === "left" ? "leaver" : "row"} has no email address, and was passed over`);
  }
  return mayBeListed;
}

function reasonToKeep(
  user: DesiredUser,
  mayBeListed: ReadonlySet<string>,
  { config, today }: RosterContext,
): string | undefined {
  if (config.safety.protected.includes(user.userName)) return "protected";
  if (config.ignore.includes(user.userName)) return "in `ignore`";
  if (startsLater(user, today)) return `starts on ${user.startsOn}`;
  return mayBeListed.has(user.userName) ? "a row under another address, or none, may be theirs" : undefined;
}

/** The people with access, now or to come, for whom the sheet has no row. Those who are exempt are no news. */
export function unlistedPeople(
  people: ReadonlyMap<string, Entry>,
  mayBeListed: ReadonlySet<string>,
  users: DesiredUsers,
  context: RosterContext,
  isComplete: boolean,
): Unlisted[] {
  const exempt = new Set(context.config.import.exempt);
  const isListed = (user: DesiredUser) => {
    const own = people.get(user.userName);
    // HR may not have heard of a new address yet.
    const old = people.get(user.previously ?? "");
    return own
      ? !predatesFile(own.engagement, user, context.today)
      : old !== undefined && old.engagement.phase !== "left";
  };
  return [...users.values()]
    .filter((user) => !isLeaving(user, context.today) && !exempt.has(user.userName) && !isListed(user))
    .sort(byUserName)
    .map((user) => {
      const kept = reasonToKeep(user, mayBeListed, context);
      return { userName: user.userName, kept, markedInactive: isComplete && !kept };
    });
}

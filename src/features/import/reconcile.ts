// Who has a file but no row, and whom a row with no address is about.
import { isTypoFor } from "../../core/input/suggest.ts";
import { type DesiredUser, type DesiredUsers, fullName, isLeaving, startsLater } from "../../core/model/user.ts";
import type { UserFilesContext } from "../../core/users/context.ts";
import { groupBy } from "../../lib/collections.ts";
import { error, type Problem, warning } from "../../lib/problem.ts";
import { byUserName } from "../../lib/text.ts";
import { predatesFile } from "./access.ts";
import { directoryOf, type Listed } from "./directory.ts";
import { domainOf, type Entry } from "./entries.ts";
import type { Unlisted } from "./types.ts";

export function listedByFile({ userName, fields }: DesiredUser): Listed {
  return { userName, id: fields.externalId, names: [fullName(fields), fields.displayName ?? ""] };
}

export function listedByRow({ userName, profile, names }: Entry): Listed {
  return { userName, id: profile.externalId as string | undefined, names };
}

/** Those with access and no row whom an entry may be about, and the one whose id and name both agree. */
type Match = (entry: Entry) => { likely: string[]; sure?: string };

export function matcher(people: ReadonlyMap<string, Entry>, users: DesiredUsers, { today }: UserFilesContext): Match {
  const unlisted = [...users.values()].filter((user) => !people.has(user.userName) && !isLeaving(user, today));
  const files = directoryOf(unlisted.map(listedByFile));
  const domains = new Set([...users.keys()].map(domainOf));
  const byMailbox = groupBy(unlisted, ({ userName }) => userName.split("@")[0]);
  const butForDomain = (address: string) =>
    (domains.has(domainOf(address)) ? [] : (byMailbox.get(address.split("@")[0]) ?? []))
      .map(({ userName }) => userName)
      .filter((userName) => isTypoFor(address, userName));
  return ({ userName: address, profile, names }) => {
    const byId = files.withId(String(profile.externalId ?? ""));
    // Two ids that differ tell namesakes apart.
    const mayBeSame = (userName: string) =>
      !profile.externalId || !users.get(userName)?.fields.externalId || byId.includes(userName);
    const byName = names.flatMap(files.withName).filter(mayBeSame);
    const sure = byId.length === 1 ? byName.find((each) => each === byId[0]) : undefined;
    return { likely: [...new Set([...byId, ...byName, ...butForDomain(address)])], sure };
  };
}

/**
 * HR often empties a leaver's address, and has none yet for a starter. Returns the leavers who can be told all the
 * same, with their addresses.
 */
export function placeUnaddressed(
  entries: Entry[],
  match: Match,
  mayBeListed: ReadonlySet<string>,
  problems: Problem[],
): Entry[] {
  return entries.flatMap((entry) => {
    const [{ phase }, { place }, { likely, sure }] = [entry.engagement, entry.row, match(entry)];
    const note = (message: string, remedy?: string) => problems.push(warning(message, remedy, place));
    if (phase === "left" && sure && !mayBeListed.has(sure)) {
      note(`this leaver has no email address, but has the id and the name of ${sure}`);
      return { ...entry, userName: sure };
    }
    if (phase === "here" && entry.mayAdd) {
      const remedy = "Fill it in, remove the row, or leave it out with import.only.";
      problems.push(error("this row has no email address", remedy, place));
    } else if (likely[0]) {
      const message = `this row has no email address, and was passed over, but may be about ${likely.join(" or ")}`;
      note(message, "Check their file against it.");
    } else if (entry.mayAdd)
      note(`this ${phase === "left" ? "leaver" : "row"} has no email address, and was passed over`);
    return [];
  });
}

function reasonToKeep(
  user: DesiredUser,
  mayBeListed: ReadonlySet<string>,
  { config, today }: UserFilesContext,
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
  context: UserFilesContext,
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

/** Some companies rename a leaver's address, as to old.lee@. It may as well be a namesake, so nothing is closed. */
export function leaversByOtherAddress(
  people: ReadonlyMap<string, Entry>,
  users: DesiredUsers,
  match: Match,
): Problem[] {
  return [...people.values()].flatMap((entry) => {
    const likely = entry.engagement.phase === "left" && !users.has(entry.userName) ? match(entry).likely : [];
    const others = likely.filter((userName) => users.get(userName)?.previously !== entry.userName);
    if (!others[0]) return [];
    const message = `${entry.userName} has left and has no file, but may be ${others.join(" or ")}`;
    return warning(message, "If so, write `isActive: false` in their file.", entry.row.place);
  });
}

/** A directory closes the old account after a move, so such a row does not prove that the person has gone. */
export function leaversByOldAddress(people: ReadonlyMap<string, Entry>, users: DesiredUsers, today: string): Problem[] {
  return [...users.values()].flatMap((user) => {
    const old = people.get(user.previously ?? "");
    if (old?.engagement.phase !== "left" || people.has(user.userName) || isLeaving(user, today)) return [];
    const message = `${old.userName} has left by this row, and is the old address of ${user.userName}`;
    return warning(message, `If the person has left, write \`isActive: false\` in ${user.file}.`, old.row.place);
  });
}

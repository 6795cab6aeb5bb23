// A leaver may have a second account, under another address. An offboarding does not reach that one.
import { groupBy } from "../../lib/collections.ts";
import { command } from "../../lib/command-line.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import { listOf } from "../../lib/text.ts";
import type { Plan } from "../model/plan.ts";
import { mayBeActive, type State } from "../model/state.ts";
import { type DesiredUsers, type Fields, fullName } from "../model/user.ts";

/** Without accents, letter case, punctuation or the order of the words. */
function spellingsOf(fields: Fields = {}): string[] {
  const wordsOf = (name: string) =>
    name
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  const names = [fullName(fields), fields.displayName ?? ""].map((name) => [...wordsOf(name)].sort().join(" "));
  return [...new Set(names)].filter(Boolean);
}

/** `state` has everyone who is recorded, ignored or only imported too. */
export function namesakeWarnings(
  { changes, scheduled }: Pick<Plan, "changes" | "scheduled">,
  desired: DesiredUsers,
  { users, otherAccounts = {} }: State,
): Problem[] {
  const deactivations = changes.filter(({ action }) => action === "deactivate");
  const leavers = [
    ...deactivations.filter(({ movedTo, away }) => !movedTo && !away),
    ...scheduled.filter(({ event }) => event === "ends"),
  ];
  if (leavers.length === 0) return [];
  const going = new Set([...deactivations, ...leavers].map(({ userName }) => userName));
  const active = [...[...users].filter(([, recorded]) => mayBeActive(recorded)), ...Object.entries(otherAccounts)];
  const staying = active.filter(([userName]) => !going.has(userName));
  const named = staying.flatMap(([userName, recorded]) => spellingsOf(recorded).map((name) => ({ name, userName })));
  const byName = groupBy(named, ({ name }) => name);
  return leavers.flatMap(({ userName }) => {
    const user = desired.get(userName);
    const namesakes = spellingsOf(users.get(userName) ?? user?.fields).flatMap((name) => byName.get(name) ?? []);
    const others = [...new Set(namesakes.map((other) => other.userName))].filter((other) => other !== user?.previously);
    if (!others[0]) return [];
    const message = `${userName} loses access, but ${listOf(others)} ${others.length > 1 ? "have" : "has"} the same name, and will stay active`;
    return warning(message, `If that is the same person, run ${command("offboard", others[0])} too.`, { userName });
  });
}

// Which merges are behind a change. An auditor asks who gave or took access or admin rights, so that one comes first.
import { activates, type Change, changeTo, grantsAdmin, removesAdmin } from "../model/change.ts";
import { type Authorizations, type Grant, RIGHTS, type Right } from "../model/grant.ts";
import type { Attribution } from "../model/history.ts";
import type { Plan } from "../model/plan.ts";

const unique = (keys: (string | undefined)[]) => [...new Set(keys.filter((key) => key !== undefined))];

/** Days that have passed are dropped, so a right that is given today is given by its first span. */
function giversOf(right: Right | undefined): (string | undefined)[] {
  const [span] = right?.days ?? [];
  return [span?.postponedBy, span?.givenBy];
}

/** A change that only puts right what was done by hand has none. */
export function mergesBehind(change: Change, { records, refreshed }: Pick<Plan, "records" | "refreshed">): string[] {
  const grant = records.authorizations.grants.get(change.userName);
  if (!grant || change.takesBack) return [];
  if (change.action === "deactivate") return unique([change.movedTo ? grant.move?.by : grant.access.ended?.by]);
  const givesAccess = change.action === "create" || activates(change);
  if (refreshed[change.userName] && !givesAccess) return [];
  const editsValues = change.fields.some(({ field }) => field !== "isAdmin" && field !== "isActive");
  return unique([
    ...(grantsAdmin(change) ? giversOf(grant.admin) : []),
    ...(givesAccess ? giversOf(grant.access) : []),
    removesAdmin(change) && changeTo(change, "isAdmin")?.old ? grant.admin?.ended?.by : undefined,
    editsValues || !givesAccess ? grant.editedBy : undefined,
  ]);
}

/** What history says of a change that these merges are behind. */
export function attributionOf([main, ...others]: string[], merges: Authorizations["merges"], run: Attribution) {
  if (!main) return run;
  const credit = merges[main];
  const numbers = new Set(others.flatMap((key) => merges[key]?.pullRequest ?? []));
  numbers.delete(credit?.pullRequest ?? 0);
  const otherPullRequests = numbers.size > 0 ? [...numbers] : undefined;
  return { ...run, commit: main, ...credit, otherPullRequests } satisfies Attribution;
}

function mergesNamedBy(grant: Grant): (string | undefined)[] {
  const ofRights = RIGHTS.flatMap((right) => [
    grant[right]?.ended?.by,
    ...(grant[right]?.days ?? []).flatMap((span) => [span.givenBy, span.postponedBy, span.endedBy]),
  ]);
  return [
    ...ofRights,
    ...(grant.holds ?? []).map(({ commit }) => commit),
    grant.move?.by,
    grant.editedBy,
    grant.delayedBy,
  ];
}

/** The grants, with what was found out about their merges, and without the merges that no grant names any more. */
export function withMerges<Stored extends Authorizations>(stored: Stored, found: Authorizations["merges"]): Stored {
  const known = Object.entries({ ...stored.merges, ...found });
  if (known.length === 0) return stored;
  const named = new Set([...stored.grants.values()].flatMap(mergesNamedBy));
  return { ...stored, merges: Object.fromEntries(known.filter(([key]) => named.has(key))) };
}

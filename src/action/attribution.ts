// Which merge is behind a change. A merge counts for what it changed in effect, not for the files that it touched.
import { activates, type Change, changeTo } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Attribution } from "../model/history.ts";
import {
  type DesiredUser,
  type DesiredUsers,
  type FieldName,
  type Fields,
  PROFILE_FIELDS,
  sameValue,
} from "../model/user.ts";

type Edited = FieldName | "startsOn" | "endsOn";

export interface Merge {
  commit: string;
  /** Missing for a direct push, or if GitHub could not be asked. */
  pull?: { number: number; author?: string };
  /** An earlier run applied all of it, except for dates that were still to come. */
  wasApplied: boolean;
  changesConfig: boolean;
  people: Map<string, Edited[]>;
  roles: Map<string, Edited[]>;
}

/** The config, and the people whose files a merge touched, on one side of it. */
export interface Side {
  config: Config;
  users: DesiredUsers;
}

function editedFields(before: Fields = {}, after: Fields = {}): Edited[] {
  return PROFILE_FIELDS.filter((field) => !sameValue(before[field], after[field]));
}

function editedUser(before?: DesiredUser, after?: DesiredUser): Edited[] {
  const access = (["isActive", "startsOn", "endsOn"] as const).filter((key) => before?.[key] !== after?.[key]);
  return [...editedFields(before?.fields, after?.fields), ...access];
}

function compareMaps<T>(
  before: ReadonlyMap<string, T>,
  after: ReadonlyMap<string, T>,
  edits: (a?: T, b?: T) => Edited[],
) {
  const names = new Set([...before.keys(), ...after.keys()]);
  return new Map([...names].map((name) => [name, edits(before.get(name), after.get(name))]));
}

export function editsBetween(before: Side, after: Side): Pick<Merge, "people" | "roles"> {
  return {
    people: compareMaps(before.users, after.users, editedUser),
    roles: compareMaps(before.config.roles, after.config.roles, editedFields),
  };
}

/** The fields of a change that a merge accounts for. */
function explained({ people, roles, wasApplied }: Merge, change: Change): FieldName[] {
  const edits = [...(people.get(change.movedTo ?? change.userName) ?? []), ...(roles.get(change.role ?? "") ?? [])];
  const byDate = change.cause === "ended" ? "endsOn" : (activates(change) || change.movedTo) && "startsOn";
  if (wasApplied) return byDate && edits.includes(byDate) ? ["isActive"] : [];
  const fields = edits.map((edit) => (edit === "startsOn" || edit === "endsOn" ? "isActive" : edit));
  return fields.filter((field) => changeTo(change, field));
}

/** `merges` is newest first. Of those that were applied already, only the last to set the date counts. */
export function mergesBehind(merges: Merge[], change: Change): Merge[] {
  const behind = merges.filter((merge) => explained(merge, change).length > 0);
  const accessDecidedBy = behind.find((merge) => explained(merge, change).includes("isActive"));
  return behind.filter((merge) => !merge.wasApplied || merge === accessDecidedBy);
}

/** A change that no merge explains, such as one that puts drift right, belongs to the run alone. */
export function attributionOf(merges: Merge[], change: Change, run: Attribution): Attribution {
  const behind = mergesBehind(merges, change);
  // An auditor asks first who gave admin rights, and then who gave or took access.
  const decided = (field: FieldName) => behind.find((merge) => explained(merge, change).includes(field));
  const main = decided("isAdmin") ?? decided("isActive") ?? behind[0];
  if (!main) return run;
  const others = new Set(behind.flatMap(({ pull }) => (pull && pull.number !== main.pull?.number ? pull.number : [])));
  return {
    ...run,
    commit: main.commit,
    pullRequest: main.pull?.number,
    otherPullRequests: others.size > 0 ? [...others] : undefined,
    author: main.pull?.author,
  };
}

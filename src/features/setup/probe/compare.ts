// What one write did to the whole account.
import {
  asList,
  FIELDS,
  type FieldName,
  type Fields,
  type FieldValue,
  type LiveUser,
  sameInTenant,
  sameValue,
} from "../../../core/model/user.ts";
import { quoted } from "../../../core/output/text.ts";

export interface Write {
  sent: Fields;
  erased?: FieldName[];
}

export interface Difference {
  field: FieldName;
  sent?: FieldValue;
  before?: FieldValue;
  stored?: FieldValue;
}

export interface Effect {
  /** Written, and stored as something else. */
  wrong: Difference[];
  /** Written, and stored in the tenant's own spelling. */
  respelt: Difference[];
  /** Written, and not shown either way. */
  unseen: FieldName[];
  /** Attributes that were not written, and lost their value. */
  harmed: string[];
  /** Teams that nobody asked for. */
  gained: string[];
  /** Something should have changed, and nothing did. */
  isIgnored: boolean;
}

export const nothingSeen = ({ sent }: Write): Effect => ({
  wrong: [],
  respelt: [],
  unseen: Object.keys(sent) as FieldName[],
  harmed: [],
  gained: [],
  isIgnored: false,
});

const has = (list: FieldValue | undefined, item: string) =>
  asList(list).some((each) => sameInTenant("teams", each, item));

/** Whether a list still holds an item that the write left out. */
export function keepsOld({ sent, before, stored }: Difference): boolean {
  return asList(before).some((item) => !has(sent, item) && has(stored, item));
}

export function missingItems({ sent, stored }: Difference): string[] {
  return asList(sent).filter((item) => !has(stored, item));
}

function holds(difference: Difference): boolean {
  const { field, sent, stored } = difference;
  if (field === "teams") return missingItems(difference).length === 0 && !keepsOld(difference);
  return field === "isAdmin" ? (stored ?? false) === sent : sameInTenant(field, sent, stored);
}

function isLost({ field, before, stored }: Difference): boolean {
  if (field === "isAdmin") return (before ?? false) !== (stored ?? false);
  if (Array.isArray(before)) return before.some((item) => !has(stored, item));
  return before !== undefined && !sameValue(before, stored);
}

const extrasOf = (live?: LiveUser) => Object.values(live?.extras ?? {}).flatMap(Object.keys);

interface Sight {
  visible: ReadonlySet<FieldName>;
  /** A team that the tenant added by itself is not ours to remove. */
  addedTeams: string[];
}

export function effectOf(
  write: Write,
  before: LiveUser | undefined,
  after: LiveUser,
  { visible, addedTeams }: Sight,
): Effect {
  const { sent, erased = [] } = write;
  const all = FIELDS.map((field) => ({
    field,
    sent: sent[field],
    before: before?.fields[field],
    stored: after.fields[field],
  }));
  const isWritten = (field: string) => field in sent || erased.includes(field as FieldName);
  const isSeen = ({ field, stored }: Difference) =>
    stored !== undefined || (visible.has(field) && field !== "isActive" && !after.unreadable?.includes(field));
  const ownTeams = asList(before?.fields.teams).filter((team) => !addedTeams.includes(team));
  const written = all
    .filter(({ field }) => isWritten(field))
    .map((each) => (each.field === "teams" ? { ...each, before: ownTeams } : each));
  const wrong = written.filter((each) => isSeen(each) && !holds(each));
  const isRespelt = (each: Difference) =>
    !sameValue(each.sent, each.stored) && sameInTenant(each.field, each.sent, each.stored);

  const lost = all.filter(isLost).map(({ field }) => field);
  const lostExtras = extrasOf(before).filter((key) => !extrasOf(after).includes(key));
  // A tenant may work out more about the manager, and drop that with them.
  const goesWithManager = (name: string) => isWritten("managerEmail") && /^manager/i.test(name);
  const isUnchanged =
    all.every((each) => sameValue(each.before, each.stored)) && before?.flagsDisagree === after.flagsDisagree;
  return {
    wrong,
    respelt: written.filter(isRespelt),
    unseen: written.filter((each) => !isSeen(each) && each.sent !== undefined).map(({ field }) => field),
    harmed: [...lost, ...lostExtras].filter((name) => !isWritten(name) && !goesWithManager(name)),
    gained: asList(after.fields.teams).filter((team) => !has(sent.teams, team) && !has(before?.fields.teams, team)),
    isIgnored: wrong.length > 0 && isUnchanged,
  };
}

export function sentAndStored(differences: Difference[]): string {
  return differences
    .map(({ field, sent, stored }) => `${field} was sent as ${quoted(sent)} and is stored as ${quoted(stored)}`)
    .join("; ");
}

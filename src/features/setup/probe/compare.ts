// Compares the whole account before and after one write.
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

export interface ProbeWrite {
  sent: Fields;
  erased?: FieldName[];
}

interface FieldComparison {
  field: FieldName;
  sent?: FieldValue;
  before?: FieldValue;
  stored?: FieldValue;
}

export interface WriteComparison {
  /** Written, and stored as something else. */
  wrong: FieldComparison[];
  /** Written, and stored in the tenant's own spelling. */
  normalized: FieldComparison[];
  /** Written, and not shown either way. */
  unverified: FieldName[];
  sideEffects: string[];
  /** Teams that nobody asked for. */
  extraTeams: string[];
  /** Something should have changed, and nothing did. */
  isIgnored: boolean;
}

export function notCompared(sent: Fields = {}): WriteComparison {
  const unverified = Object.keys(sent) as FieldName[];
  return { wrong: [], normalized: [], unverified, sideEffects: [], extraTeams: [], isIgnored: false };
}

const has = (list: FieldValue | undefined, item: string) =>
  asList(list).some((each) => sameInTenant("teams", each, item));

/** Whether a list still holds an item that the write left out. */
export function keepsOld({ sent, before, stored }: FieldComparison): boolean {
  return asList(before).some((item) => !has(sent, item) && has(stored, item));
}

export function missingItems({ sent, stored }: FieldComparison): string[] {
  return asList(sent).filter((item) => !has(stored, item));
}

function isStoredAsSent(difference: FieldComparison): boolean {
  const { field, sent, stored } = difference;
  if (field === "teams") return missingItems(difference).length === 0 && !keepsOld(difference);
  return field === "isAdmin" ? (stored ?? false) === sent : sameInTenant(field, sent, stored);
}

function isLost({ field, before, stored }: FieldComparison): boolean {
  if (field === "isAdmin") return (before ?? false) !== (stored ?? false);
  if (Array.isArray(before)) return before.some((item) => !has(stored, item));
  return before !== undefined && !sameValue(before, stored);
}

const extrasOf = (live?: LiveUser) => Object.values(live?.extras ?? {}).flatMap(Object.keys);

interface CompareContext {
  before?: LiveUser;
  visible: ReadonlySet<FieldName>;
  /** A team that the tenant added by itself is not ours to remove. */
  addedTeams: string[];
}

/** Attributes that the write did not name, and that lost their value. */
function sideEffectsOf(fields: FieldComparison[], written: string[], before: LiveUser | undefined, after: LiveUser) {
  const lost = fields.filter(isLost).map(({ field }) => field);
  const lostExtras = extrasOf(before).filter((key) => !extrasOf(after).includes(key));
  // A tenant may work out more about the manager, and drop that with them.
  const goesWithManager = (name: string) => written.includes("managerEmail") && /^manager/i.test(name);
  return [...lost, ...lostExtras].filter((name) => !written.includes(name) && !goesWithManager(name));
}

const isNormalized = ({ field, sent, stored }: FieldComparison) =>
  !sameValue(sent, stored) && sameInTenant(field, sent, stored);

export function compareWrite(
  { sent, erased = [] }: ProbeWrite,
  after: LiveUser,
  context: CompareContext,
): WriteComparison {
  const { before, visible, addedTeams } = context;
  const old = before?.fields ?? {};
  const all = FIELDS.map((field) => ({ field, sent: sent[field], before: old[field], stored: after.fields[field] }));
  const names = [...Object.keys(sent), ...erased];
  const ownTeams = asList(old.teams).filter((team) => !addedTeams.includes(team));
  const written = all
    .filter(({ field }) => names.includes(field))
    .map((each) => (each.field === "teams" ? { ...each, before: ownTeams } : each));
  const isShown = ({ field, stored }: FieldComparison) =>
    stored !== undefined || (visible.has(field) && field !== "isActive" && !after.unreadable?.includes(field));
  const wrong = written.filter((each) => isShown(each) && !isStoredAsSent(each));
  const hasSameValues = all.every((each) => sameValue(each.before, each.stored));
  return {
    wrong,
    normalized: written.filter(isNormalized),
    unverified: written.filter((each) => !isShown(each) && each.sent !== undefined).map(({ field }) => field),
    sideEffects: sideEffectsOf(all, names, before, after),
    extraTeams: asList(after.fields.teams).filter((team) => !has(sent.teams, team) && !has(old.teams, team)),
    isIgnored: wrong.length > 0 && hasSameValues && before?.flagsDisagree === after.flagsDisagree,
  };
}

export function sentAndStored(differences: FieldComparison[]): string {
  return differences
    .map(({ field, sent, stored }) => `${field} was sent as ${quoted(sent)} and is stored as ${quoted(stored)}`)
    .join("; ");
}

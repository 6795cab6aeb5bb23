import type { WrittenBy } from "./ending.ts";
import { type FieldName, KEY_SPECS, type KeyValues, keysWith, USER_KEYS } from "./keys.ts";

export type { FieldName };

/** Everything that can be managed about one account. A missing key means no value. Lists are sorted and never empty. */
export type Fields = Partial<Pick<KeyValues, FieldName>>;
export type FieldValue = KeyValues[FieldName];

export const FIELDS: readonly FieldName[] = USER_KEYS.filter((key): key is FieldName => "scim" in KEY_SPECS[key]);
/** The fields that describe a person, as opposed to whether they can log in. */
export const PROFILE_FIELDS = FIELDS.filter((field) => field !== "isActive");
export const NAME_PARTS = keysWith({ scim: "name" });

/** A leave of absence. The person has no access on either of these days, or between them. */
export interface Leave {
  from: string;
  until: string;
}

/** A person as their file and role declare them. */
export interface DesiredUser {
  userName: string;
  file: string;
  isActive: boolean;
  fields: Fields;
  role?: string;
  /** The part of `fields` that the role supplies. */
  fromRole?: Fields;
  startsOn?: string;
  endsOn?: string;
  /** The last day as an admin. `fields.isAdmin` says whether that has passed. */
  adminUntil?: string;
  away?: Leave;
  previously?: string;
  /** Why their access ends. Only with `isActive: false` or `endsOn`. */
  reason?: string;
  /** Whose each of those values is now, whatever the file records. Missing if nothing ends their access. */
  writtenBy?: WrittenBy;
  /** The file records that a source wrote an `isActive: false` which someone has removed since. */
  hasStaleRecord?: true;
}

export type DesiredUsers = ReadonlyMap<string, DesiredUser>;

/** An account as Totango shows it. A missing field may be empty, or hidden by the tenant. */
export interface LiveUser {
  userName: string;
  id?: string;
  fields: Fields;
  /** It shows both `isActive` and `active`, they differ, and the config does not say which one counts. */
  flagsDisagree?: true;
  /** Fields that it shows in a shape which cannot be read. `extras` has them as they came. */
  unreadable?: FieldName[];
  /** Attributes that no file can declare, which a replace must send back to keep. */
  extras: { core: Record<string, unknown>; name: Record<string, unknown>; extension: Record<string, unknown> };
}

export interface Listing {
  users: ReadonlyMap<string, LiveUser>;
  /** The fields that at least one account shows. The rest are unobservable, not empty. */
  visible: ReadonlySet<FieldName>;
}

/** The address of the person that `init` writes, who is applied to the sandbox only. */
export const EXAMPLE_USER = "example.person@example.com";

export function setField(fields: Fields, field: FieldName, value: FieldValue | undefined): void {
  if (value === undefined) delete fields[field];
  else (fields as Record<FieldName, FieldValue>)[field] = value;
}

export function sameValue(a: FieldValue | undefined, b: FieldValue | undefined): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b;
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** What is left of a text whichever way a server spells it: without letter case, spacing, curly quotes or HTML escapes. */
function normalizeSpelling(text: string): string {
  return text
    .replace(/&(\w+);/g, (entity, name) => ENTITIES[name] ?? entity)
    .replace(/&#(x[\da-f]{1,4}|\d{1,4});/gi, (_, code) => String.fromCharCode(Number(`0${code}`)))
    .normalize("NFKC")
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(/\s+/g, " ")
    .trim()
    .toLowerCase();
}

/** Whether two values are the same but for a server's own spelling. Ids have one spelling only. */
export function sameInTenant(field: FieldName, a: FieldValue | undefined, b: FieldValue | undefined): boolean {
  if (sameValue(a, b)) return true;
  if (KEY_SPECS[field].kind === "id") return false;
  if (Array.isArray(a) && Array.isArray(b))
    return sameValue(a.map(normalizeSpelling).sort(), b.map(normalizeSpelling).sort());
  return typeof a === "string" && typeof b === "string" && normalizeSpelling(a) === normalizeSpelling(b);
}

export function isEmpty(value: FieldValue | undefined): boolean {
  return value === undefined || value === "" || (Array.isArray(value) && value.length === 0);
}

export function asList(value: FieldValue | undefined): string[] {
  return Array.isArray(value) ? value : [];
}

export function fullName({ givenName, familyName }: Fields): string {
  return [givenName, familyName].filter(Boolean).join(" ");
}

export function nameOf(fields: Fields): string | undefined {
  return fields.displayName ?? (fullName(fields) || undefined);
}

export function isNamePart(key: string): boolean {
  return NAME_PARTS.some((part) => part === key);
}

/** For a person, or for the values in a row of a spreadsheet. */
export function hasEnded({ endsOn }: { endsOn?: FieldValue }, today: string): boolean {
  return typeof endsOn === "string" && endsOn < today;
}

export function isLeaving(user: DesiredUser, today: string): boolean {
  return !user.isActive || hasEnded(user, today);
}

export function isAway({ away }: { away?: Leave }, day: string): boolean {
  return away !== undefined && away.from <= day && day <= away.until;
}

export function startsLater(user: DesiredUser, today: string): boolean {
  return user.startsOn !== undefined && user.startsOn > today;
}

/** Returns a function that finds a manager's address, whether they are named by email or by external id. */
export function managerFinder(users: Iterable<[string, Fields]>): (fields: Fields) => string | undefined {
  const byExternalId = new Map<string | undefined, string>();
  for (const [userName, { externalId }] of users) if (externalId) byExternalId.set(externalId, userName);
  return (fields) => fields.managerEmail ?? byExternalId.get(fields.managerExternalId);
}

export function* declaredFields(users: DesiredUsers): Iterable<[string, Fields]> {
  for (const user of users.values()) yield [user.userName, user.fields];
}

export function shouldHaveAccess(user: DesiredUser, today: string): boolean {
  return !isLeaving(user, today) && !startsLater(user, today) && !isAway(user, today);
}

/** Whether the tenant shows this field, and shows it for this account in a shape that can be read. */
export function isFieldReadable(
  field: FieldName,
  visible: Listing["visible"],
  live?: Pick<LiveUser, "unreadable">,
): boolean {
  return visible.has(field) && !live?.unreadable?.includes(field);
}

function addDays(day: string, days: number): string {
  const date = new Date(`${day}T00:00:00Z`);
  date.setUTCDate(date.getUTCDate() + days);
  return date.toISOString().slice(0, 10);
}

export function dayAfter(day: string): string {
  // HR systems write this for "never". A year of five digits would sort before every other day.
  return day === "9999-12-31" ? day : addDays(day, 1);
}

export function dayBefore(day: string): string {
  return addDays(day, -1);
}

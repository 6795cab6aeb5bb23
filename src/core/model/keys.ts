// The keys of a user file. Reading, comparing, printing, importing, editing and the SCIM bodies all follow this table.
// To add a key, give it a row here and describe it in schemas/; test/core/model/keys.test.ts says where.
// The sandbox shares no code with the client, so it learns a new field in core/sandbox/contract.ts.

/** The value that each kind of key has. A server may respell a `text` or a `list`, but never an `id`. */
interface KindValues {
  text: string;
  id: string;
  email: string;
  date: string;
  list: string[];
  boolean: boolean;
}

export interface KeySpec {
  kind: keyof KindValues;
  /** Its name for someone who has never seen a user file. */
  label: string;
  /** Where it stands in a user file, unless that is at the top under its own name. */
  path?: readonly [parent: string, child: string];
  /** The part of a SCIM user that holds it. A key without one is not a field of the account. */
  scim?: "core" | "name" | "extension";
  /** Whether a role may give it. */
  inRole?: true;
  /** Whether a column of a staff list may fill it. */
  inSheet?: true;
  /** Other names that people try for it, besides its label, in lower case and without spaces. */
  aliases?: readonly string[];
}

/** In the order in which they are written and shown. */
const TABLE = {
  userName: { kind: "email", label: "email", inSheet: true },
  externalId: { kind: "id", label: "external id", scim: "core", inSheet: true, aliases: ["employeeid"] },
  givenName: { kind: "text", label: "first name", path: ["name", "givenName"], scim: "name", inSheet: true },
  familyName: {
    kind: "text",
    label: "last name",
    path: ["name", "familyName"],
    scim: "name",
    inSheet: true,
    aliases: ["surname"],
  },
  displayName: { kind: "text", label: "display name", scim: "core", inSheet: true },
  title: { kind: "text", label: "title", scim: "core", inRole: true, inSheet: true, aliases: ["jobtitle"] },
  license: { kind: "list", label: "licence", scim: "extension", inRole: true, inSheet: true },
  teams: { kind: "list", label: "teams", scim: "extension", inRole: true, inSheet: true },
  managerEmail: { kind: "email", label: "manager", scim: "extension", inRole: true, inSheet: true },
  managerExternalId: { kind: "id", label: "manager's id", scim: "extension", inRole: true, inSheet: true },
  isAdmin: { kind: "boolean", label: "admin", scim: "extension", inRole: true, inSheet: true },
  isActive: { kind: "boolean", label: "active", scim: "extension", inSheet: true },
  role: { kind: "id", label: "role", inSheet: true },
  startsOn: { kind: "date", label: "start date", inSheet: true },
  endsOn: { kind: "date", label: "end date", inSheet: true },
  adminUntil: { kind: "date", label: "admin until" },
  awayFrom: { kind: "date", label: "first day of leave", path: ["away", "from"] },
  awayUntil: { kind: "date", label: "last day of leave", path: ["away", "until"] },
  previously: {
    kind: "email",
    label: "old address",
    inSheet: true,
    aliases: [
      "previousemail",
      "oldemail",
      "formeremail",
      "previousemailaddress",
      "oldemailaddress",
      "previousworkemail",
    ],
  },
  reason: { kind: "text", label: "reason" },
} as const satisfies Record<string, KeySpec>;

type KeyTable = typeof TABLE;

export type UserKey = keyof KeyTable;
/** The keys whose row has these properties, such as `KeyWith<{ kind: "date" }>`. */
export type KeyWith<Properties> = { [Key in UserKey]: KeyTable[Key] extends Properties ? Key : never }[UserKey];
export type KeyValues = { [Key in UserKey]: KindValues[KeyTable[Key]["kind"]] };
/** A key that is a field of the account in Totango. */
export type FieldName = KeyWith<{ scim: string }>;

export const KEY_SPECS: Readonly<Record<UserKey, KeySpec>> = TABLE;
export const USER_KEYS = Object.keys(TABLE) as readonly UserKey[];

/** The keys whose row has these properties, such as `keysWith({ scim: "core" })`. */
export function keysWith<const Properties extends Partial<KeySpec>>(properties: Properties): KeyWith<Properties>[] {
  const wanted = Object.entries(properties) as [keyof KeySpec, unknown][];
  const matches = (key: UserKey) => wanted.every(([name, value]) => KEY_SPECS[key][name] === value);
  return USER_KEYS.filter(matches) as KeyWith<Properties>[];
}

export function labelOf(key: UserKey): string {
  return KEY_SPECS[key].label;
}

/** Where a key stands in a user file. */
export function pathOf(key: UserKey): readonly string[] {
  return KEY_SPECS[key].path ?? [key];
}

/** The value of a key in data that is nested as a user file is. */
export function valueIn(data: object, key: UserKey): unknown {
  const { path } = KEY_SPECS[key];
  const document = data as Record<string, Record<string, unknown> | undefined>;
  return path ? document[path[0]]?.[path[1]] : document[key];
}

/** The values nested and ordered as in a user file. */
export function nested<Values extends Partial<Record<UserKey, unknown>>>(values: Values) {
  type Value = Exclude<Values[UserKey], undefined>;
  const document: Record<string, Value | Record<string, Value>> = {};
  for (const key of USER_KEYS) {
    const value = values[key] as Value | undefined;
    if (value === undefined) continue;
    const { path } = KEY_SPECS[key];
    if (path) document[path[0]] = { ...(document[path[0]] as object), [path[1]]: value };
    else document[key] = value;
  }
  return document;
}

/** The two keys name one manager in two ways, so they change together. */
export function isManagerKey(key: UserKey): boolean {
  return key === "managerEmail" || key === "managerExternalId";
}

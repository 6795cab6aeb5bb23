// An account as a reply shows it. The shape is assumed from RFC 7644 and from the specified write bodies.

import { cleanEmail, cleanList, cleanText, isRecord } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import { KEY_SPECS } from "../model/keys.ts";
import { wireLicense } from "../model/license.ts";
import { type FieldName, type FieldValue, isEmpty, type LiveUser, NAME_PARTS, setField } from "../model/user.ts";
import { CORE_FIELDS, EXTENSION, EXTENSION_FIELDS } from "./dialects.ts";
import { attribute, type Json } from "./http.ts";

export interface ParsedAccount {
  user: LiveUser;
  /** The fields that the account shows, even as empty. */
  shown: FieldName[];
}

// Each `as…` takes any shape whose meaning is clear, and gives undefined for the others.
function plain(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? cleanText(String(value)) : undefined;
}

function unwrapped(value: unknown): unknown {
  const only = Array.isArray(value) && value.length === 1 ? value[0] : value;
  return isRecord(only) ? attribute(only, "value") : only;
}

function asText(value: unknown): string | undefined {
  return plain(unwrapped(value));
}

const FLAGS = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
]);

function asFlag(value: unknown): boolean | undefined {
  return FLAGS.get(String(unwrapped(value)).toLowerCase());
}

/** `keys` are where an item that is an object may have its name. */
function asNames(value: unknown, keys = ["name", "display", "displayname", "value"]): string[] | undefined {
  // One name with a comma in it, or two names?
  if (typeof value === "string" && value.includes(",")) return undefined;
  if (isRecord(value) && Object.keys(value).length === 0) return [];
  const nameOf = (item: unknown) =>
    isRecord(item) ? keys.map((key) => plain(attribute(item, key))).find((name) => name !== undefined) : plain(item);
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const names = items.filter((item) => item !== null).map(nameOf);
  return names.every((name) => name !== undefined) ? cleanList(names) : undefined;
}

/** Returns a function that splits an object into the named attributes, however it spells them, and the rest. */
function splitter(names: readonly string[], aliases: [string, string][] = []) {
  const spellings = new Map([...names.map((name): [string, string] => [name.toLowerCase(), name]), ...aliases]);
  return (value: unknown): { known: Json; rest: Json } => {
    const known: Json = {};
    const rest: Json = {};
    if (!isRecord(value)) return { known, rest };
    for (const key of Object.keys(value)) {
      const name = spellings.get(key.toLowerCase());
      if (name) known[name] ??= value[key] ?? undefined;
      else rest[key] = value[key];
    }
    return { known, rest };
  };
}

const NEVER_SENT_BACK = ["id", "meta", "schemas", "password"];
// Totango's attributes may also stand at the top, bare or under their full names.
const splitCore = splitter(
  [...NEVER_SENT_BACK, ...CORE_FIELDS, ...EXTENSION_FIELDS, "userName", "active", "name", "groups", EXTENSION],
  EXTENSION_FIELDS.map((field) => [`${EXTENSION}:${field}`.toLowerCase(), field]),
);
// `formatted` is made of the other parts, and would go stale if it were sent back.
const splitName = splitter([...NAME_PARTS, "formatted"]);
const splitExtension = splitter(EXTENSION_FIELDS);

export function idIn(resource: Json | undefined): string | undefined {
  return asText(attribute(resource, "id")) || undefined;
}

function asLicenses(value: unknown, known: string[]): string[] | undefined {
  const names = asNames(typeof value === "string" ? value.split(",") : value);
  return names && cleanList(names.map((name) => wireLicense(name, known) ?? name.toLowerCase()));
}

/** Either flag will do, unless the config names one. Where both are shown, the one that the dialect writes is taken. */
function flagThatCounts(flags: Json, { tenant }: Config): "active" | "isActive" {
  if (tenant.activeFlag) return tenant.activeFlag;
  if (tenant.dialect === "rfc7644") return flags.active === undefined ? "isActive" : "active";
  return flags.isActive === undefined ? "active" : "isActive";
}

function asField(field: FieldName, raw: unknown, { policy }: Config): FieldValue | undefined {
  const { kind } = KEY_SPECS[field];
  if (field === "license") return asLicenses(raw, policy.licenses);
  if (kind === "list") return asNames(raw);
  if (kind === "boolean") return asFlag(raw);
  return kind === "email" ? asText(raw)?.toLowerCase() : asText(raw);
}

/** Undefined if it is not a user. */
export function readAccount(resource: unknown, config: Config): ParsedAccount | undefined {
  const { known: core, rest: coreExtras } = splitCore(resource);
  if (typeof core.userName !== "string") return undefined;
  const name = splitName(core.name);
  const extension = splitExtension([core[EXTENSION]].flat()[0]);
  const extras = { core: coreExtras, name: name.rest, extension: extension.rest };
  const user: LiveUser = { userName: cleanEmail(core.userName), id: asText(core.id) || undefined, fields: {}, extras };
  const shown: FieldName[] = [];

  /** What cannot be read goes into `home` as it came. */
  function take(field: FieldName, raw: unknown, home: Json, key: string = field): void {
    if (raw === undefined) return;
    // A group's `value` is its id, not its name. A `name` that is plain text cannot be split into its parts.
    const read = key === "groups" ? asNames(raw, ["display", "displayname", "name"]) : asField(field, raw, config);
    if (read === undefined || key === "name") {
      user.unreadable = [...(user.unreadable ?? []), field];
      home[key] = raw;
      return;
    }
    shown.push(field);
    if (!isEmpty(read)) setField(user.fields, field, read);
  }
  const inExtension = (field: FieldName) => extension.known[field] ?? core[field];

  for (const field of CORE_FIELDS) take(field, core[field], extras.core);
  for (const part of NAME_PARTS) {
    if (isRecord(core.name)) take(part, name.known[part], extras.name);
    else take(part, core.name, extras.core, "name");
  }
  for (const field of EXTENSION_FIELDS)
    if (field !== "teams" && field !== "isActive") take(field, inExtension(field), extras.extension);

  // Documented: groups stand for teams.
  const hasNoTeams = asNames(inExtension("teams") ?? [])?.length === 0;
  if (hasNoTeams && [core.groups ?? []].flat().length > 0) take("teams", core.groups, extras.core, "groups");
  else take("teams", inExtension("teams"), extras.extension);

  const flags = { active: core.active, isActive: inExtension("isActive") };
  const flag = flagThatCounts(flags, config);
  take("isActive", flags[flag], flag === "active" ? extras.core : extras.extension, flag);
  const active = asFlag(flags.active);
  if (!config.tenant.activeFlag && active !== undefined && asFlag(flags.isActive) === !active)
    user.flagsDisagree = true;
  return { user, shown };
}

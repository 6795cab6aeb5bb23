// An account as a reply shows it. The shape is assumed from RFC 7644 and from the specified write bodies.

import { cleanEmail, cleanList, isRecord, wireLicense } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import { type FieldName, type FieldValue, isEmpty, type LiveUser, NAME_PARTS, setField } from "../model/user.ts";
import { EXTENSION, EXTENSION_FIELDS } from "./dialects.ts";
import { attribute } from "./http.ts";
import { asFlag, asNames, asText } from "./shapes.ts";

type Json = Record<string, unknown>;

export interface Shown {
  user: LiveUser;
  /** The fields that the account shows, even as empty. */
  shown: FieldName[];
}

/** Returns a function that parts an object into the named attributes, however it spells them, and the rest. */
function parting(names: readonly string[], aliases: [string, string][] = []) {
  const spellings = new Map([...names.map((name): [string, string] => [name.toLowerCase(), name]), ...aliases]);
  return (value: unknown): { known: Json; rest: Json } => {
    const [known, rest]: [Json, Json] = [{}, {}];
    if (!isRecord(value)) return { known, rest };
    for (const key of Object.keys(value)) {
      const name = spellings.get(key.toLowerCase());
      if (name) known[name] ??= value[key] ?? undefined;
      else rest[key] = value[key];
    }
    return { known, rest };
  };
}

const CORE_TEXTS = ["externalId", "title", "displayName"] as const;
const NEVER_SENT_BACK = ["id", "meta", "schemas", "password"];
// Totango's attributes may also stand at the top, bare or under their full names.
const partCore = parting(
  [...NEVER_SENT_BACK, ...CORE_TEXTS, ...EXTENSION_FIELDS, "userName", "active", "name", "groups", EXTENSION],
  EXTENSION_FIELDS.map((field) => [`${EXTENSION}:${field}`.toLowerCase(), field]),
);
// `formatted` is made of the other parts, and would go stale if it were sent back.
const partName = parting([...NAME_PARTS, "formatted"]);
const partExtension = parting(EXTENSION_FIELDS);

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
  const [own, other] =
    tenant.dialect === "rfc7644" ? (["active", "isActive"] as const) : (["isActive", "active"] as const);
  return flags[own] === undefined ? other : own;
}

/** Undefined if it is not a user. */
export function readAccount(resource: unknown, config: Config): Shown | undefined {
  const { known: core, rest: coreExtras } = partCore(resource);
  if (typeof core.userName !== "string") return undefined;
  const name = partName(core.name);
  const extension = partExtension([core[EXTENSION]].flat()[0]);
  const extras = { core: coreExtras, name: name.rest, extension: extension.rest };
  const user: LiveUser = { userName: cleanEmail(core.userName), id: asText(core.id) || undefined, fields: {}, extras };
  const shown: FieldName[] = [];

  /** What cannot be read goes into `home` as it came. */
  function take(
    field: FieldName,
    raw: unknown,
    read: (raw: unknown) => FieldValue | undefined,
    home: Json,
    key: string = field,
  ) {
    if (raw === undefined) return;
    const value = read(raw);
    if (value === undefined) {
      user.unreadable = [...(user.unreadable ?? []), field];
      home[key] = raw;
      return;
    }
    shown.push(field);
    if (!isEmpty(value)) setField(user.fields, field, value);
  }
  const own = (field: FieldName) => extension.known[field] ?? core[field];

  for (const field of CORE_TEXTS) take(field, core[field], asText, extras.core);
  for (const part of NAME_PARTS) {
    if (isRecord(core.name)) take(part, name.known[part], asText, extras.name);
    else take(part, core.name, () => undefined, extras.core, "name");
  }
  take("license", own("license"), (raw) => asLicenses(raw, config.policy.licenses), extras.extension);
  take("managerEmail", own("managerEmail"), (raw) => asText(raw)?.toLowerCase(), extras.extension);
  take("managerExternalId", own("managerExternalId"), asText, extras.extension);
  take("isAdmin", own("isAdmin"), asFlag, extras.extension);

  // Documented: groups stand for teams. A group's `value` is its id, not its name.
  const hasNoTeams = own("teams") === undefined || asNames(own("teams"))?.length === 0;
  if (hasNoTeams && [core.groups ?? []].flat().length > 0)
    take("teams", core.groups, (raw) => asNames(raw, ["display", "displayname", "name"]), extras.core, "groups");
  else take("teams", own("teams"), asNames, extras.extension);

  const flags = { active: core.active, isActive: own("isActive") };
  const flag = flagThatCounts(flags, config);
  take("isActive", flags[flag], asFlag, flag === "active" ? extras.core : extras.extension, flag);
  const [active, isActive] = [asFlag(flags.active), asFlag(flags.isActive)];
  if (!config.tenant.activeFlag && active !== undefined && isActive === !active) user.flagsDisagree = true;
  return { user, shown };
}

// An account as a reply shows it. The shape is assumed from RFC 7644 and from the specified write bodies.
import type { Config } from "../model/config.ts";
import { cleanEmail, cleanList, cleanText, isRecord, wireLicense } from "../model/text.ts";
import { FIELDS, type FieldName, type Fields, isEmpty, type LiveUser, setField } from "../model/user.ts";
import { EXTENSION } from "./dialects.ts";

type Json = Record<string, unknown>;

const record = (value: unknown): Json => (isRecord(value) ? value : {});

function text(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? cleanText(String(value)) : undefined;
}

function flag(value: unknown): boolean | undefined {
  const word = String(value).toLowerCase();
  return word === "true" || word === "false" ? word === "true" : undefined;
}

function list(value: unknown): string[] | undefined {
  if (value === undefined || value === null) return undefined;
  const nameOf = (item: unknown) => text(isRecord(item) ? (item.name ?? item.display ?? item.value) : item) ?? "";
  return cleanList([value].flat().map(nameOf));
}

export function idIn(resource: Json | undefined): string | undefined {
  return text(resource?.id) || undefined;
}

/** Adds to `visible` each field that this account shows, even as empty. Undefined if it is not a user. */
export function readLiveUser(resource: unknown, config: Config, visible: Set<FieldName>): LiveUser | undefined {
  const { id, meta, schemas, groups, password, userName, active, externalId, title, displayName, name, ...others } =
    record(resource);
  const { [EXTENSION]: extensionValue, ...core } = others;
  const { isActive, isAdmin, license, teams, managerEmail, managerExternalId, ...extension } = record(extensionValue);
  // `formatted` is made of the other parts, and would go stale if it were sent back.
  const { givenName, familyName, formatted, ...nameParts } = record(name);
  if (typeof userName !== "string") return undefined;

  const licenses = list(license)?.map((each) => wireLicense(each, config.policy.licenses) ?? each.toLowerCase());
  const shown: Fields = {
    externalId: text(externalId),
    givenName: text(givenName),
    familyName: text(familyName),
    displayName: text(displayName),
    title: text(title),
    license: licenses && cleanList(licenses),
    teams: list(teams),
    managerEmail: text(managerEmail)?.toLowerCase(),
    managerExternalId: text(managerExternalId),
    isAdmin: flag(isAdmin),
    // Either flag will do. Where both are shown, the one that this dialect writes decides.
    isActive: config.tenant.dialect === "rfc7644" ? (flag(active) ?? flag(isActive)) : (flag(isActive) ?? flag(active)),
  };
  const fields: Fields = {};
  for (const field of FIELDS) {
    if (shown[field] !== undefined) visible.add(field);
    if (!isEmpty(shown[field])) setField(fields, field, shown[field]);
  }
  return { userName: cleanEmail(userName), id: idIn({ id }), fields, extras: { core, name: nameParts, extension } };
}

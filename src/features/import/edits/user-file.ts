// The least change to a user file that gives it the values of a row.

import { type KeyEdits, withValues } from "../../../core/edit/user-file.ts";
import { readYaml } from "../../../core/input/check.ts";
import { errorAt } from "../../../core/input/explain.ts";
import { isManagerKey, keysWith, nested, USER_KEYS, type UserKey } from "../../../core/model/keys.ts";
import { wireLicense } from "../../../core/model/license.ts";
import {
  asList,
  type DesiredUser,
  type DesiredUsers,
  type FieldName,
  type Fields,
  type FieldValue,
  sameValue,
} from "../../../core/model/user.ts";
import { readUser } from "../../../core/users/user.ts";
import { copyWith } from "../../../lib/collections.ts";
import { type Place, type Problem, warning } from "../../../lib/problem.ts";
import { isRecord } from "../../../lib/text.ts";
import { asNumber } from "../people/directory.ts";
import type { ImportContext } from "../types.ts";

/** These come checked against the file, and must be written together. */
const END_KEYS = ["isActive", "endsOn", "reason", "writtenBy"] as const;
const MANAGER_KEYS = ["managerEmail", "managerExternalId"] as const;

/** From the file or its role. */
export function effectiveValue(user: DesiredUser | undefined, key: UserKey): FieldValue | undefined {
  return (user?.[key as keyof DesiredUser] as FieldValue | undefined) ?? user?.fields[key as FieldName];
}

/** A file's data as it would be with these changes, which is far quicker to try than its text. */
function withChanges(typed: unknown, changes: KeyEdits): unknown {
  const data = copyWith(typed as Record<string, unknown>, {});
  for (const [key, value] of Object.entries(nested(changes))) {
    if (value === null) delete data[key];
    else data[key] = isRecord(value) && isRecord(data[key]) ? { ...data[key], ...value } : value;
  }
  return data;
}

/** `text` is empty for a new file. Values that the file or its role gives already are not written. */
export function editedText(text: string, file: string, values: KeyEdits, context: ImportContext, isLeaver: boolean) {
  const identity = text ? {} : { userName: values.userName };
  const typed = text ? readYaml(text, file) : identity;
  const readWith = (some: KeyEdits) => readUser(withChanges(typed, some), file, context);
  const current = text ? readWith({}).user : undefined;
  // The other values are held against the new role, not the old.
  const baseline = values.role ? readWith({ role: values.role }).user : current;
  const { user: wanted, problems } = readWith(values);

  const changes = copyWith<KeyEdits>(identity, {});
  for (const key of USER_KEYS) {
    if (values[key] === undefined) continue;
    // What is refused goes in as typed, for the check of the finished file to report, unless it would hold up a leaver.
    if (errorAt(problems, key)) changes[key] = isLeaver ? undefined : values[key];
    else if (!sameValue(effectiveValue(key === "role" ? current : baseline, key), effectiveValue(wanted, key))) {
      changes[key] = key === "license" ? wanted?.fields.license : values[key];
    }
  }
  // Either key takes the place of a role's manager, so they go in together.
  if ((changes.managerEmail ?? changes.managerExternalId) && !errorAt(problems, "managerEmail")) {
    Object.assign(changes, { managerEmail: values.managerEmail, managerExternalId: values.managerExternalId });
  }
  for (const key of END_KEYS) if (values[key] !== undefined) Object.assign(changes, { [key]: values[key] });
  return Object.keys(changes).length > 0 ? withValues(text, file, changes) : text;
}

/** Returns a function that puts back ids which a spreadsheet took for numbers, such as 123 for 00123. */
export function idRestorer(users: DesiredUsers): (values: KeyEdits, place: Place, user?: DesiredUser) => Problem[] {
  const ids = new Set([...users.values()].map(({ fields }) => fields.externalId));
  const byNumber = new Map([...ids].map((id) => [asNumber(id), id]));
  return (values, place, user) =>
    (["externalId", "managerExternalId"] as const).flatMap((key) => {
      const written = String(values[key]);
      const number = asNumber(written);
      const ofManager = key === "managerExternalId" && !ids.has(written) ? byNumber.get(number) : undefined;
      const kept = [user?.fields[key], ofManager].find((id) => asNumber(id) === number);
      if (!number || !kept || kept === written || /^0\d/.test(written)) return [];
      values[key] = kept;
      const message = `the id \`${written}\` looks like \`${kept}\` after a spreadsheet made it a number, so the file keeps \`${kept}\``;
      return warning(message, "If the id has really changed, edit the file.", place);
    });
}

/** Where the file keeps a value that works against the row. */
export function overrideWarnings(values: KeyEdits, place: Place, user: DesiredUser): Problem[] {
  const { managerEmail, managerExternalId, isAdmin } = values;
  const { userName, fields, fromRole, adminUntil } = user;
  const warnings: Problem[] = [];
  const warn = (message: string, remedy: string) => warnings.push(warning(message, `${remedy} ${user.file}.`, place));
  const changesOne = managerEmail
    ? !managerExternalId && managerEmail !== fields.managerEmail
    : managerExternalId && managerExternalId !== fields.managerExternalId;
  const other = managerEmail ? "managerExternalId" : "managerEmail";
  if (changesOne && fields[other] && !fromRole?.[other])
    warn(`${userName} gets a new manager, but \`${other}\` may still name the old one`, "Check it in");
  if (isAdmin === false && adminUntil && fields.isAdmin)
    warn(`${userName} stays an admin until ${adminUntil}`, "To end that now, remove `adminUntil` from");
  return warnings;
}

/** The fields that a role gives and the person's own file does not. Teams are not among them: they add up. */
function fieldsFromRole(given: Fields, user: DesiredUser | undefined): FieldName[] {
  const isOwn = (field: FieldName) => user?.fields[field] !== undefined && user.fromRole?.[field] === undefined;
  const plain = keysWith({ inRole: true }).filter((field) => field !== "teams" && !isManagerKey(field));
  // Both keys name one person, so they go together.
  const givesManager = MANAGER_KEYS.some((key) => given[key]) && !MANAGER_KEYS.some(isOwn);
  return [
    ...plain.filter((field) => given[field] !== undefined && !isOwn(field)),
    ...(givesManager ? MANAGER_KEYS : []),
  ];
}

/** Takes what the person's role gives out of a row's values, so that a later change of the role still reaches them. */
export function leaveToRole(values: KeyEdits, place: Place, user: DesiredUser | undefined, { config }: ImportContext) {
  const role = (values.role as string | undefined) ?? user?.role;
  const given = config.roles.get(role ?? "");
  if (!given) return [];
  if (Array.isArray(values.teams)) values.teams = values.teams.filter((team) => !given.teams?.includes(team));
  const asInFiles = (licenses: string[]) =>
    licenses.map((name) => wireLicense(name, config.policy.licenses) ?? name).sort();

  return fieldsFromRole(given, user).flatMap((field) => {
    const value = values[field] ?? undefined;
    delete values[field];
    if (value === undefined || given[field] === undefined) return [];
    if (sameValue(field === "license" ? asInFiles(asList(value)) : value, given[field])) return [];
    const message = `\`${field}\` comes from the role \`${role}\`, so the list's \`${value}\` was not written`;
    return warning(message, "If the list is right, change the role, or write the value in this person's file.", place);
  });
}

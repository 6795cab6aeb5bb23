// The sandbox's users, and what each write does to them.
import {
  type Attributes,
  type ExtensionAttributes,
  invalid,
  ScimError,
  type StoredAccount,
  TOTANGO,
} from "./contract.ts";
import type { Quirks } from "./quirks.ts";

export type Accounts = Map<string, StoredAccount>;

/** A write, whichever dialect it came in. An attribute that is there but undefined was sent as `null`. */
export interface AccountUpdate {
  method: "PATCH" | "PUT";
  sent: Attributes;
}

function managerOf(accounts: Accounts, account: StoredAccount): StoredAccount | undefined {
  const { managerEmail, managerExternalId } = account[TOTANGO] ?? {};
  if (managerEmail) return accounts.get(managerEmail);
  if (!managerExternalId) return undefined;
  return [...accounts.values()].find(({ externalId }) => externalId === managerExternalId);
}

function managesThemselves(accounts: Accounts, account: StoredAccount): boolean {
  const seen = new Set<StoredAccount>();
  for (let above = managerOf(accounts, account); above && !seen.has(above); above = managerOf(accounts, above)) {
    if (above.userName === account.userName) return true;
    seen.add(above);
  }
  return false;
}

function licenseWithNoSeat(accounts: Accounts, account: StoredAccount, { seats }: Quirks): string | undefined {
  const seatsOf = (holder?: StoredAccount) => (holder?.[TOTANGO]?.isActive && holder[TOTANGO].license) || [];
  const taken = (name: string) => [...accounts.values()].filter((other) => seatsOf(other).includes(name)).length;
  const held = seatsOf(accounts.get(account.userName));
  return seatsOf(account).find((name) => name in seats && !held.includes(name) && taken(name) >= Number(seats[name]));
}

function store(accounts: Accounts, account: StoredAccount, sent: Attributes, quirks: Quirks): StoredAccount {
  const { license = [], managerEmail, managerExternalId } = sent[TOTANGO] ?? {};
  const unknown = license.find((name) => !quirks.licenses.includes(name));
  if (unknown) throw invalid(`${unknown} is not a licence`);
  const full = licenseWithNoSeat(accounts, account, quirks);
  if (full) throw invalid(`no ${full} seat is left`);
  if (quirks.managersMustExist && managerEmail && !accounts.has(managerEmail))
    throw invalid(`manager ${managerEmail} does not exist`);
  if (quirks.refusesCycles && (managerEmail || managerExternalId) && managesThemselves(accounts, account))
    throw invalid("the reporting line would be a circle");
  const shares = (other: StoredAccount) => other.externalId === sent.externalId && other.userName !== account.userName;
  if (quirks.uniqueExternalIds && sent.externalId && [...accounts.values()].some(shares)) {
    throw new ScimError(409, `externalId ${sent.externalId} is in use`, "uniqueness");
  }
  accounts.set(account.userName, account);
  return account;
}

const respell = (text: string) => text.replace(/&(?!amp;)/gi, "&amp;").replace(/[‘’]/g, "'");

/** What the tenant makes of the values that it is sent. */
function asStored<T extends Attributes>(sent: T, { respells, longestTitle, knownTeams }: Quirks): T {
  const stored = { ...sent };
  const spell = respells ? respell : (text: string) => text;
  if (sent.title) stored.title = spell(respells ? sent.title.toUpperCase() : sent.title).slice(0, longestTitle);
  if (sent.displayName) stored.displayName = spell(sent.displayName);
  if (sent.name && respells)
    stored.name = Object.fromEntries(Object.entries(sent.name).map(([part, text]) => [part, text && spell(text)]));
  const teams = sent[TOTANGO]?.teams
    ?.filter(({ name }) => knownTeams?.some((known) => spell(known) === spell(name)) ?? true)
    .map(({ name }) => ({ name: spell(name) }));
  if (teams) stored[TOTANGO] = { ...sent[TOTANGO], teams };
  return stored;
}

export function createAccount(accounts: Accounts, sent: StoredAccount, quirks: Quirks): StoredAccount {
  if (accounts.has(sent.userName)) throw new ScimError(409, `User ${sent.userName} already exists`, "uniqueness");
  const { active: _, ...account } = asStored(sent, quirks);
  const active = sent[TOTANGO]?.isActive ?? false;
  return store(accounts, quirks.secondFlag ? { ...account, active } : account, sent, quirks);
}

function appended(before: ExtensionAttributes, sent: ExtensionAttributes): ExtensionAttributes {
  const lists: ExtensionAttributes = {};
  if (sent.license) lists.license = [...new Set([...(before.license ?? []), ...sent.license])];
  const names = new Set([...(before.teams ?? []), ...(sent.teams ?? [])].map(({ name }) => name));
  if (sent.teams) lists.teams = [...names].map((name) => ({ name }));
  return lists;
}

function patched(
  before: ExtensionAttributes,
  sent: ExtensionAttributes | undefined,
  quirks: Quirks,
): ExtensionAttributes {
  if (!sent) return before;
  const kept = quirks.patchReplacesExtension ? { isActive: before.isActive } : before;
  return { ...kept, ...sent, ...(quirks.patchAppends && appended(before, sent)) };
}

function withoutUndefined<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as T;
}

const CLEARED = { license: undefined, teams: undefined, managerEmail: undefined, managerExternalId: undefined };

/** Specified: a patch overrides what it sends and keeps the rest; a replace deletes whatever it does not send. */
export function updateAccount(
  accounts: Accounts,
  before: StoredAccount,
  update: AccountUpdate,
  quirks: Quirks,
): StoredAccount {
  const sent = asStored(update.sent, quirks);
  const kept: Attributes = update.method === "PUT" && !quirks.replaceKeepsOmitted ? {} : before;
  const extension =
    update.method === "PUT"
      ? { ...kept[TOTANGO], ...sent[TOTANGO] }
      : patched(before[TOTANGO] ?? {}, sent[TOTANGO], quirks);
  const isCleared = quirks.clearsOnDeactivation && before[TOTANGO]?.isActive && !extension.isActive;
  const account = withoutUndefined({
    ...kept,
    ...sent,
    userName: before.userName,
    name: sent.name ? withoutUndefined(sent.name) : { ...kept, ...sent }.name,
    active: quirks.secondFlag ? (sent.active ?? before.active ?? before[TOTANGO]?.isActive) : undefined,
    [TOTANGO]: withoutUndefined({ ...extension, ...(isCleared && CLEARED) }),
  });
  return store(accounts, account, sent, quirks);
}

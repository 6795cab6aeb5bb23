// The sandbox's users, and what each call does to them.
import { type Account, type Attributes, invalid, LIST, ScimError, TOTANGO, USER } from "./contract.ts";

/** Ways in which tenants differ. They can be changed while the sandbox runs. */
export interface Traits {
  /** False leaves only what the 2019 description specifies. */
  reads: boolean;
  pageSize: number;
  listsDisabled: boolean;
  /** Attributes that reads leave out. */
  hides: string[];
  licenses: string[];
  /** Documented switch. */
  uniqueExternalIds: boolean;
  /** Assumed of Totango. Off by default, since the real manager may well be an account that no file declares. */
  managersMustExist: boolean;
}

export const DEFAULT_TRAITS: Traits = {
  reads: true,
  pageSize: 100,
  listsDisabled: true,
  hides: [],
  licenses: ["spark", "zoe"],
  uniqueExternalIds: false,
  managersMustExist: false,
};

export type Accounts = Map<string, Account>;

function store(accounts: Accounts, account: Account, sent: Attributes, traits: Traits): Account {
  const { license = [], managerEmail } = sent[TOTANGO] ?? {};
  const unknown = license.find((name) => !traits.licenses.includes(name));
  if (unknown) throw invalid(`${unknown} is not a licence`);
  if (traits.managersMustExist && managerEmail && !accounts.has(managerEmail))
    throw invalid(`manager ${managerEmail} does not exist`);
  const shares = (other: Account) => other.externalId === sent.externalId && other.userName !== account.userName;
  if (traits.uniqueExternalIds && sent.externalId && [...accounts.values()].some(shares)) {
    throw new ScimError(409, `externalId ${sent.externalId} is in use`, "uniqueness");
  }
  accounts.set(account.userName, account);
  return account;
}

export function createAccount(accounts: Accounts, account: Account, traits: Traits): Account {
  if (accounts.has(account.userName)) throw new ScimError(409, `User ${account.userName} already exists`, "uniqueness");
  return store(accounts, account, account, traits);
}

/** Specified: a patch overrides what it sends and keeps the rest; a replace deletes whatever it does not send. */
export function updateAccount(
  accounts: Accounts,
  userName: string,
  sent: Attributes,
  erases: boolean,
  traits: Traits,
): Account {
  const account = accounts.get(userName);
  // Assumed: an unknown user gets 404 with a SCIM error.
  if (!account) throw new ScimError(404, `User ${userName} not found`);
  const kept: Attributes = erases ? {} : account;
  return store(
    accounts,
    { ...kept, ...sent, userName, [TOTANGO]: { ...kept[TOTANGO], ...sent[TOTANGO] } },
    sent,
    traits,
  );
}

function show(account: Account, { hides }: Traits): unknown {
  const without = (json: object) => Object.fromEntries(Object.entries(json).filter(([key]) => !hides.includes(key)));
  const extension = { isActive: false, isAdmin: false, license: [], teams: [], ...account[TOTANGO] };
  const resource = {
    schemas: [USER, TOTANGO],
    ...account,
    [TOTANGO]: hides.length > 0 ? without(extension) : extension,
  };
  return hides.length > 0 ? without(resource) : resource;
}

/** Documented: the list and its filter exist. Assumed: they behave as in RFC 7644. */
export function listAccounts(accounts: Accounts, query: URLSearchParams, traits: Traits): unknown {
  const filter = query.get("filter");
  const wanted = /^userName eq "([^"\\]*)"$/i.exec(filter ?? "")?.[1];
  if (filter !== null && wanted === undefined)
    throw new ScimError(400, "only userName eq is supported", "invalidFilter");
  const candidates = wanted === undefined ? [...accounts.values()] : [accounts.get(wanted.toLowerCase()) ?? []].flat();
  const matches = traits.listsDisabled ? candidates : candidates.filter((account) => account[TOTANGO]?.isActive);
  const startIndex = Math.max(1, Number(query.get("startIndex")) || 1);
  const count = Math.max(0, Math.min(traits.pageSize, Number(query.get("count") ?? traits.pageSize) || 0));
  const Resources = matches.slice(startIndex - 1, startIndex - 1 + count).map((account) => show(account, traits));
  return { schemas: [LIST], totalResults: matches.length, startIndex, itemsPerPage: Resources.length, Resources };
}

// How the sandbox shows its users. Documented: the list and its filter exist. Assumed: they behave as in RFC 7644.
import { isRecord } from "../../lib/text.ts";
import type { Accounts } from "./accounts.ts";
import { type JsonObject, LIST, ScimError, type StoredAccount, TOTANGO, USER } from "./contract.ts";
import type { Quirks } from "./quirks.ts";

/** An id is the address in disguise, so that nothing more has to be stored. */
export const idOf = (userName: string) => `id-${Buffer.from(userName).toString("hex")}`;
export const userNameOf = (id: string) => (/^id-[\da-f]+$/.test(id) ? Buffer.from(id.slice(3), "hex").toString() : id);

function capitalised(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(capitalised);
  if (!isRecord(value)) return value;
  const spell = (key: string) => key.charAt(0).toUpperCase() + key.slice(1);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [spell(key), capitalised(each)]));
}

export const spelt = (body: unknown, quirks: Quirks) => (quirks.capitalises ? capitalised(body) : body);

export function showAccount(account: StoredAccount, quirks: Quirks, withExtension = true): JsonObject {
  const { [TOTANGO]: stored, active, ...core } = account;
  const { isActive = false, teams = [], ...others } = stored ?? {};
  const resource: JsonObject = { schemas: [USER, TOTANGO], ...core };
  const extension: JsonObject = { isAdmin: false, license: [], ...others };

  if (quirks.showsIds) resource.id = idOf(account.userName);
  if (quirks.secondFlag) resource.active = active ?? isActive;
  if (quirks.dialect === "rfc7644" && !quirks.secondFlag) resource.active = isActive;
  else extension.isActive = isActive;
  if (quirks.showsTeamsAs === "groups")
    resource.groups = teams.map(({ name }) => ({ value: idOf(name), display: name }));
  else if (quirks.showsTeamsAs === "keyed") extension.teams = Object.fromEntries(teams.map(({ name }) => [name, true]));
  else extension.teams = teams;

  if (withExtension) resource[TOTANGO] = extension;
  for (const key of quirks.hides) {
    delete resource[key];
    delete extension[key];
  }
  return resource;
}

export function listAccounts(accounts: Accounts, query: URLSearchParams, quirks: Quirks): unknown {
  const filter = query.get("filter");
  const wanted = /^userName eq "([^"\\]*)"$/i.exec(filter ?? "")?.[1];
  if (filter !== null && wanted === undefined)
    throw new ScimError(400, "only userName eq is supported", "invalidFilter");
  if (Number(query.get("count")) > (quirks.largestCount ?? Infinity))
    throw new ScimError(400, `count must be at most ${quirks.largestCount}`, "tooMany");
  const candidates = wanted === undefined ? [...accounts.values()] : [accounts.get(wanted.toLowerCase()) ?? []].flat();
  const matches = quirks.listsDisabled ? candidates : candidates.filter((account) => account[TOTANGO]?.isActive);
  const startIndex = Math.max(1, Number(query.get("startIndex")) || 1);
  const count = Math.max(0, Math.min(quirks.pageSize, Number(query.get("count") ?? quirks.pageSize) || 0));
  const Resources = matches
    .slice(startIndex - 1, startIndex - 1 + count)
    .map((account) => showAccount(account, quirks, quirks.listsExtension));
  return { schemas: [LIST], totalResults: matches.length, startIndex, itemsPerPage: Resources.length, Resources };
}

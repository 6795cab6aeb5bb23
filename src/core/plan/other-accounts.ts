// Active accounts that no file manages. A plan cannot call Totango, so each apply records them.
import { byUserName } from "../../lib/text.ts";
import type { Config } from "../model/config.ts";
import { mayLogIn } from "../model/drift.ts";
import { isIgnored } from "../model/ignore.ts";
import type { OtherAccount, State } from "../model/state.ts";
import { type Listing, nameOf } from "../model/user.ts";

/** `isRecorded` says who has an entry in the state, or is about to get one. Undefined if there are none. */
export function otherAccountsIn({ users }: Listing, config: Config, isRecorded: (userName: string) => boolean) {
  const others = [...users.values()].filter(
    (live) => mayLogIn(live) && (!isRecorded(live.userName) || isIgnored(config, live.userName)),
  );
  const entries = others
    .sort(byUserName)
    .map(({ userName, fields }) => [userName, { license: fields.license, displayName: nameOf(fields) }]);
  return entries.length > 0 ? (Object.fromEntries(entries) as State["otherAccounts"]) : undefined;
}

/** Ignored accounts take seats too. One that was managed until now is known by its record. */
export function ignoredAccounts(
  { otherAccounts = {}, users, grants }: State,
  config: Config,
): Map<string, OtherAccount> {
  if (config.ignore.length === 0) return new Map();
  const managedSoFar = [...users].filter(([userName, { isActive }]) => isActive && !grants.get(userName)?.isIgnored);
  const ignored = [...managedSoFar, ...Object.entries(otherAccounts)].filter(([userName]) =>
    isIgnored(config, userName),
  );
  return new Map(ignored.map(([userName, { license }]) => [userName, { license }]));
}

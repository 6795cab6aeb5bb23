// Whom a cut-off reaches, whom it refuses, and what it does to their grants. All of this is pure.
import { currentAddress, formerAddresses, wasManaged } from "../../core/grants/addresses.ts";
import { type Declarations, hasFile, type Merge } from "../../core/grants/declarations.ts";
import { grantInForce, narrow, type Wanted, wantedIn } from "../../core/grants/rights.ts";
import type { Config } from "../../core/model/config.ts";
import { type Grant, hasLeft, isIgnoreHeld, NO_GRANT } from "../../core/model/grant.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import type { State } from "../../core/model/state.ts";
import { Failure } from "../../lib/problem.ts";

const NOTHING: Wanted = { access: [], admin: [], ending: { cause: "cut-off" } };

/** Their present address first. One that only a `previously` has ever named is left alone, as in an apply. */
export function addressesOf(typed: string, { grants, users }: State): string[] {
  const current = currentAddress(typed, grants);
  const former = formerAddresses(grants).get(current) ?? [];
  const isTheirs = (address: string) =>
    address === typed || wasManaged(grants.get(address) as Grant, users.get(address));
  return [current, ...former.filter(isTheirs)];
}

/** An `ignore` that is not approved exempts nobody. */
export function isExempt(address: string, { grants }: State, config: Config): boolean {
  return isIgnored(config, address) && !isIgnoreHeld(grants.get(address));
}

export function ignoredFailure(address: string): Failure {
  return new Failure(
    `${address} is in \`ignore\`, so they were not cut off`,
    "Disable them in the system that manages them, such as Okta or Entra. If there is none, disable them by hand in Totango.",
  );
}

/** `owner` is the account that the credentials belong to. */
export function assertNotProtected(addresses: string[], configs: Config[], owner: string | undefined): void {
  const isProtected = (address: string) => configs.some(({ safety }) => safety.protected.includes(address));
  const address = addresses.find((each) => isProtected(each) || each === owner);
  if (!address) return;
  const why = isProtected(address) ? "is protected" : "is the account that this tool logs in with";
  throw new Failure(
    `${address} ${why}, so they were not cut off`,
    "If it cannot wait, disable the account by hand in Totango. If it owns the Totango token, replace the token first, or no other leaver can be removed.",
  );
}

export function concerns({ before, after }: Merge, addresses: string[]): boolean {
  return addresses.some((address) => hasFile(before, address) || hasFile(after, address));
}

/** For a leaver whose file says so already, no pull request will come, so nothing must wait for one. */
export function cutOffGrant(address: string, { grants, users }: State, files: Declarations, today: string): Grant {
  const recorded = users.get(address);
  const grant = grants.get(address) ?? (recorded ? grantInForce(recorded) : NO_GRANT);
  const asksForAccess = wantedIn(files, address, today).access.length > 0 || files.unreadable.has(address);
  const isSettled = hasLeft(grant) && !grant.holds && !grant.isCutOff && !asksForAccess;
  // That they have no file is then no news, and does not pass for the merge that records the cut-off.
  const wasFileDeleted = grant.move || hasFile(files, address) ? grant.wasFileDeleted : true;
  const ended = { ...narrow(grant, NOTHING, today), isIgnored: undefined, wasFileDeleted };
  return { ...ended, isCutOff: isSettled ? undefined : true };
}

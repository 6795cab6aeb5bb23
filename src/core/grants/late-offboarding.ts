// An offboarding that was merged after its person's address had changed. Git found the old file gone, so the merge did
// nothing. But the grant follows the person, so it ends all the same.
import { type Authorizations, type Grant, hasLeft, type MergeRef, withGrants } from "../model/grant.ts";
import { currentAddress, formerAddresses } from "./addresses.ts";
import { ALWAYS } from "./days.ts";
import { type Declarations, type Effect, hasFile } from "./declarations.ts";
import { FILE_REMOVED, narrow } from "./rights.ts";

/** The present addresses of those whose old file a pull request deletes, while it knows nothing of their new one. */
export function offboardedLate({ before, after }: Effect<Declarations>, { grants }: Authorizations): string[] {
  const deleted = [...before.users.keys()].filter((address) => !hasFile(after, address));
  const current = deleted.flatMap((address) => (grants.get(address)?.move ? currentAddress(address, grants) : []));
  const known = new Set([...after.users.keys(), ...after.unreadable].map((address) => currentAddress(address, grants)));
  return current.filter((userName) => {
    const grant = grants.get(userName);
    return grant && !grant.isIgnored && !hasLeft(grant) && !known.has(userName);
  });
}

/** Ends the grants of all their addresses. Their file, which still gives access, is held as one that names a leaver. */
export function withLateOffboarding(
  authorizations: Authorizations,
  userName: string,
  merge: MergeRef,
  { files, today }: { files: Declarations; today: string },
): Authorizations {
  const { grants } = authorizations;
  const ended = (address: string) => narrow(grants.get(address) as Grant, FILE_REMOVED, today, merge.commit);
  const updates = new Map<string, Grant>();
  for (const address of formerAddresses(grants).get(userName) ?? [])
    updates.set(address, { ...ended(address), move: undefined });
  const previously = files.users.get(userName)?.previously;
  const hold = { right: "access", ...merge, days: ALWAYS, previously, namesLeaver: true } as const;
  updates.set(userName, { ...ended(userName), ...(previously ? { holds: [hold] } : { isCutOff: true }) });
  return withGrants(authorizations, updates);
}

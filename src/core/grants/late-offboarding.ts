// An offboarding that was merged after its person's address had changed. Git found the old file gone, so the merge did
// nothing. But the grant follows the person, so it ends all the same.
import { type Authorizations, type Grant, hasLeft, type MergeRef, withGrants } from "../model/grant.ts";
import type { Block } from "../model/plan.ts";
import { currentAddress, formerAddresses } from "./addresses.ts";
import { ALWAYS } from "./days.ts";
import { type Declarations, type Effect, hasFile } from "./declarations.ts";
import type { Judged } from "./judge.ts";
import { judgeLimits, type LimitFacts } from "./limits.ts";
import { FILE_REMOVED, narrow } from "./rights.ts";
import { endingsOf } from "./shrink.ts";

/** The old addresses whose file a pull request deletes, while it knows nothing of the person's new one. */
export function deletedOldAddresses({ before, after }: Effect<Declarations>, { grants }: Authorizations): string[] {
  const known = new Set([...after.users.keys(), ...after.unreadable].map((address) => currentAddress(address, grants)));
  return [...before.users.keys()].filter((address) => {
    const current = currentAddress(address, grants);
    const grant = current === address || hasFile(after, address) ? undefined : grants.get(current);
    return grant && !grant.isIgnored && !hasLeft(grant) && !known.has(current);
  });
}

/** The grants of all their addresses end. Their file, which still gives access, is held as one that names a leaver. */
function endedGrants(
  people: string[],
  merge: MergeRef,
  { grants }: Authorizations,
  files: Declarations,
  today: string,
) {
  const ended = (address: string) => narrow(grants.get(address) as Grant, FILE_REMOVED, today, merge.commit);
  const former = formerAddresses(grants);
  const updates = new Map<string, Grant>();
  for (const userName of people) {
    for (const address of former.get(userName) ?? []) updates.set(address, { ...ended(address), move: undefined });
    const previously = files.users.get(userName)?.previously;
    const hold = { right: "access", ...merge, days: ALWAYS, previously, namesLeaver: true } as const;
    updates.set(userName, { ...ended(userName), ...(previously ? { holds: [hold] } : { isCutOff: true }) });
  }
  return updates;
}

/** With `blocks`, nothing is changed. To remove someone's `previously` then takes them out of it. */
export function judgeLateOffboarding(
  judged: Judged,
  oldAddresses: string[],
  merge: MergeRef,
  facts: LimitFacts & { files: Declarations },
): Judged & { blocks: Block[] } {
  const { authorizations } = judged;
  const { grants } = authorizations;
  function judge(people: string[]) {
    const updates = endedGrants(people, merge, authorizations, facts.files, facts.today);
    return { people, updates, ...judgeLimits(grants, updates, facts) };
  }
  const all = judge(oldAddresses.map((address) => currentAddress(address, grants)));
  const namesOldAddress = (userName: string) => facts.files.users.get(userName)?.previously;
  const { people, updates, blocks } = all.blocks.length > 0 ? judge(all.people.filter(namesOldAddress)) : all;
  if (blocks.length > 0) return { ...judged, blocks };
  const endings = endingsOf(grants, updates, facts).filter(({ userName }) => people.includes(userName));
  return {
    ...judged,
    authorizations: withGrants(authorizations, updates),
    endings: [...judged.endings, ...endings],
    blocks,
  };
}

// The edits by which a source ends someone's access, and takes back what it wrote.
import { type EndValues, PERSON, type Source, strictest, type WrittenBy, withoutEmptyParts } from "../model/ending.ts";
import type { DesiredUser } from "../model/user.ts";
import type { KeyEdits } from "./user-file.ts";

/** For an offboarding that gives no reason of its own, in the place of a source's. */
const PLAIN_REASON = "Offboarded";

function editsFor(user: DesiredUser | undefined, parts: WrittenBy): KeyEdits {
  const { isActive, endsOn, reason } = strictest(parts);
  const hasSource = Object.keys(parts).some((author) => author !== PERSON);
  return {
    isActive: isActive ?? (user?.isActive === false ? null : undefined),
    endsOn: endsOn === user?.endsOn ? undefined : (endsOn ?? null),
    reason: reason ?? null,
    writtenBy: hasSource ? parts : null,
  };
}

/** What a person has written already stays theirs alone. */
function beyond(own: EndValues = {}, { isActive, endsOn, reason }: EndValues): EndValues {
  const isSooner = endsOn !== undefined && (own.endsOn === undefined || endsOn < own.endsOn);
  return { isActive: own.isActive === false ? undefined : isActive, endsOn: isSooner ? endsOn : undefined, reason };
}

/**
 * Puts these values in the place of whatever the source wrote before. What anyone else wrote stays in force.
 * `user` is missing for a new file.
 */
export function endAccess(user: DesiredUser | undefined, source: Source, values: EndValues): KeyEdits {
  const before = user?.writtenBy ?? {};
  const after = withoutEmptyParts({ ...before, [source]: beyond(before[PERSON], values) });
  const isSame = (["isActive", "endsOn"] as const).every((key) => before[source]?.[key] === after[source]?.[key]);
  return isSame && !user?.hasStaleRecord ? {} : editsFor(user, after);
}

/** No edits if the source wrote nothing that still stands. */
export function takeBack(user: DesiredUser, source: Source): KeyEdits {
  return endAccess(user, source, {});
}

/** What would still end their access if the source took its part back. */
export function endWithout(user: DesiredUser, source: Source): EndValues {
  return strictest({ ...user.writtenBy, [source]: {} });
}

/**
 * Makes all that ends their access a person's decision, which no source can undo. It always replaces a source's
 * reason, so that git sees a conflict with an open pull request in which that source lets them back in.
 */
export function endAccessByHand(user: DesiredUser | undefined, values: EndValues): KeyEdits {
  const { [PERSON]: own, ...sources } = user?.writtenBy ?? {};
  const takesOver = Object.keys(sources).length > 0;
  const reason = values.reason || own?.reason || (takesOver ? PLAIN_REASON : null);
  return { ...values, reason, writtenBy: null };
}

// The rights that end within a week. They come from the grants, so an extension that is held does not hide one.

import { type Authorizations, type Grant, RIGHTS, type RightName, type Span } from "../../core/model/grant.ts";
import { DAY_MS } from "../../lib/clock.ts";
import { byUserName } from "../../lib/text.ts";

export interface UpcomingEnd {
  userName: string;
  right: RightName;
  lastDay: string;
  /** The login of whoever asked for that date, if it came through a pull request. */
  askedBy?: string;
}

const NOTICE_MS = 7 * DAY_MS;

/** A leave of absence is no end. Admin rights that end along with access get no notice of their own. */
function lastSpan(grant: Grant, right: RightName): Span | undefined {
  const span = grant[right]?.days.at(-1);
  const endsWithAccess = right === "admin" && span?.until === grant.access.days.at(-1)?.until;
  return span?.away || endsWithAccess ? undefined : span;
}

export function findUpcomingEnds(
  { grants, merges }: Pick<Authorizations, "grants" | "merges">,
  today: string,
): UpcomingEnd[] {
  const isSoon = (day: string) => day >= today && Date.parse(day) - Date.parse(today) <= NOTICE_MS;
  const managed = [...grants].filter(([, { isIgnored, move }]) => !isIgnored && !move);
  const ends = managed.flatMap(([userName, grant]) =>
    RIGHTS.flatMap((right) => {
      const { until: lastDay, endedBy = "" } = lastSpan(grant, right) ?? {};
      const { requestedBy, author } = merges[endedBy] ?? {};
      return lastDay && isSoon(lastDay) ? { userName, right, lastDay, askedBy: requestedBy ?? author } : [];
    }),
  );
  return ends.sort(byUserName);
}

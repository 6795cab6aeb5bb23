// Reads why someone's access ends, and who wrote the values that end it.
import { removeInvisible } from "../../lib/invisible.ts";
import { parseDate } from "../input/dates.ts";
import type { KeyProblem } from "../input/explain.ts";
import { authorsOf, type EndValues, endsAccess, strictest, type WrittenBy } from "../model/ending.ts";
import type { DesiredUser } from "../model/user.ts";
import type { WrittenUser } from "./fields.ts";

const STALE_RECORD: KeyProblem = {
  path: ["writtenBy"],
  part: "key",
  severity: "warning",
  message: "`writtenBy` is about an `isActive: false` that this file no longer has",
  remedy: "Remove `writtenBy` and `reason`. If they stay, HR's list or a review could undo a later `isActive: false`.",
};

/** A value that ends nothing is left out. What the file shows then counts as a person's. */
function readValues({ isActive, endsOn, reason }: Pick<WrittenUser, keyof EndValues>): EndValues {
  const day = endsOn && parseDate(endsOn);
  return {
    isActive: isActive === false ? false : undefined,
    endsOn: day && typeof day === "string" ? day : undefined,
    reason: removeInvisible(reason ?? "") || undefined,
  };
}

export function readEnding(user: DesiredUser, written: WrittenUser, problems: KeyProblem[]): void {
  const shown = readValues(written);
  const parts = Object.entries(written.writtenBy ?? {});
  const recorded: WrittenBy = Object.fromEntries(parts.map(([author, values]) => [author, readValues(values)]));
  if (user.isActive && Object.values(recorded).some(({ isActive }) => isActive === false)) {
    user.hasStaleRecord = true;
    problems.push(STALE_RECORD);
  }
  if (!endsAccess(shown)) return;
  user.writtenBy = authorsOf(shown, recorded);
  const { reason } = strictest(user.writtenBy);
  if (reason) user.reason = reason;
}

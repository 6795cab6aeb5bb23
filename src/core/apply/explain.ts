// Why a change is not done, and how to go on. All of this is pure.
import { type Change, changeTo } from "../model/change.ts";
import type { State } from "../model/state.ts";
import { asList, type FieldName, type FieldValue, type LiveUser, sameInTenant } from "../model/user.ts";
import { TO_REOPEN } from "./activation.ts";
import type { Attempt, Facts } from "./attempt.ts";
import { compare, leftOver, listHas } from "./compare.ts";

export const FLAGS_DISAGREE =
  "the account's `isActive` and `active` disagree. Find out which one counts, and name it in `tenant.activeFlag`";
const USE_REPLACE = "Set `tenant.updates: replace` in the config";

const shown = (value: FieldValue | undefined) =>
  value === undefined
    ? "nothing"
    : [value]
        .flat()
        .map((item) => `\`${item}\``)
        .join(", ");

export function otherDialect({ config }: Facts): string {
  return `Try \`dialect: ${config.tenant.dialect === "totango" ? "rfc7644" : "totango"}\` under \`tenant:\` in the config`;
}

/** Whether a patch left a list with both what it sent and what it should have taken out. */
export function wasAppendedTo(field: FieldName, attempt: Attempt, live: LiveUser, facts: Facts): boolean {
  const [written, stored] = [asList(attempt.aim.values[field]), asList(live.fields[field])];
  const hasAll = written.length > 0 && written.every((item) => listHas(field, stored, item));
  const earlier = [...leftOver(field, attempt, live, facts), ...asList(attempt.before?.fields[field])];
  return (
    attempt.call === "patch" &&
    hasAll &&
    earlier.some((item) => listHas(field, stored, item) && !listHas(field, written, item))
  );
}

/** Whether the account is, in every field that should have changed, as it was. */
export function isUnchanged(attempt: Attempt, live: LiveUser, facts: Facts): boolean {
  const { change, aim, before } = attempt;
  const { wrong, right } = compare(attempt, live, facts);
  const earlier = (field: FieldName) =>
    before ? before.fields[field] : (changeTo(change, field) ?? { old: aim.values[field] }).old;
  const isSame = (field: FieldName) =>
    sameInTenant(field, earlier(field) || undefined, live.fields[field] || undefined);
  return aim.access !== "new" && [...wrong, ...right].every(isSame);
}

/** The likely reason for one wrong field, where the stored value gives it away. */
function causeOf(field: FieldName, attempt: Attempt, live: LiveUser, facts: Facts): string | undefined {
  const [written, stored] = [attempt.aim.values[field], live.fields[field]];
  if (field === "isActive") return live.flagsDisagree ? FLAGS_DISAGREE : `Access is never opened twice. ${TO_REOPEN}`;
  if (wasAppendedTo(field, attempt, live, facts))
    return `Its PATCH may add to a list instead of replacing it. ${USE_REPLACE}${field === "teams" ? "; or `tenant.addsTeams: true`, if Totango adds teams by itself" : ""}`;
  if (field === "teams" && leftOver(field, attempt, live, facts).length === 0)
    return "A team must exist in Totango first, spelt the same";
  const isCut =
    typeof written === "string" &&
    typeof stored === "string" &&
    sameInTenant(field, written.slice(0, stored.length), stored);
  return isCut ? `Totango cut it short: keep \`${field}\` to ${stored.length} characters` : undefined;
}

export function explainMismatch(attempt: Attempt, live: LiveUser, facts: Facts): string {
  const { wrong } = compare(attempt, live, facts);
  const values = wrong.map((field) => {
    const stored = field === "isActive" && live.flagsDisagree ? "in one flag only" : `as ${shown(live.fields[field])}`;
    return `${field} was sent as ${shown(attempt.aim.values[field])}, and is stored ${stored}`;
  });
  const causes = wrong.map((field) => causeOf(field, attempt, live, facts));
  const hasOwnCause = wrong.every(
    (field, index) => causes[index] && field !== "isActive" && !wasAppendedTo(field, attempt, live, facts),
  );
  const wasIgnored = isUnchanged(attempt, live, facts) && !hasOwnCause;
  const what = wasIgnored ? "accepted the write but ignored it" : "did not store what it accepted";
  const advice = new Set([...causes, wasIgnored ? otherDialect(facts) : undefined].filter(Boolean));
  return [`Totango ${what}: ${values.join("; ")}`, ...advice].join(". ");
}

export function explainHarm(
  { call, before, change }: Attempt,
  harm: NonNullable<Attempt["harm"]>,
  { config }: Facts,
): string {
  const lost = harm.fields.filter((field) => !harm.mended.includes(field));
  const earlier = (field: FieldName) => `${field}, which was ${shown((before?.fields ?? change.desired)[field])}`;
  const remedies = {
    patch: USE_REPLACE,
    replace:
      config.tenant.updates === "replace"
        ? "Run `doctor --probe` to see what this tenant does"
        : "Declare those fields in the file, or run `doctor --probe`",
  };
  return [
    `after this ${call}, ${harm.fields.join(", ")} changed too, which it did not name`,
    harm.mended.length > 0 && `Put back: ${harm.mended.join(", ")}`,
    lost.length > 0 &&
      `NOT put back: ${lost.map(earlier).join("; ")}. Unless someone changed that by hand just now, check it in Totango`,
    remedies[call === "replace" ? "replace" : "patch"],
  ]
    .filter(Boolean)
    .join(". ");
}

/** For a change that Totango refused: who may be in its way. `refused` has the other changes that it refused. */
export function obstacleNotes(change: Change, holder: string | undefined, refused: ReadonlySet<string>): string[] {
  if (change.movedFrom) {
    return [
      `If the old account's externalId or licence seat is in the way, remove \`previously\`: ${change.movedFrom} is then deactivated first, which frees its seat.`,
      "An externalId stays taken even then: leave it out of this file, or clear it on the old account in Totango.",
    ];
  }
  if (!holder) return [];
  const id = shown(change.desired.externalId);
  return refused.has(holder)
    ? [
        `${holder} has the externalId ${id} until their own change is made, so each waits for the other. Give one of them a temporary externalId and merge that; then give them the right one.`,
      ]
    : [`${holder} has the externalId ${id}. Give one of the two another, or clear it on that account in Totango.`];
}

/** Who has each external id, by the record. */
export function idHolders({ users }: State): Map<string | undefined, string> {
  return new Map([...users].flatMap(([userName, { externalId }]) => (externalId ? [[externalId, userName]] : [])));
}
